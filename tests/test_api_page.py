"""The page of public names is written from the source, and is current."""

import importlib

from tools import api


def test_the_page_is_current():
    assert api.PAGE.read_text(encoding="utf-8") == api.page(), "run `make api`"


def test_it_has_every_public_name_with_its_arguments():
    page = api.page()
    names = [name for module in api.MODULES for name in importlib.import_module(module).__all__]
    assert [name for name in names if f"### `{name}`" not in page] == []
    assert "read_nl(path)" in page and "- `pressure_unit`: " in page
    assert "`.variable(name, lower=-inf, upper=inf)`: Declare an unknown" in page
    assert " at 0x" not in page
