"""Every example, and all Python in the README and the docs, runs and prints what it should."""

import re
import runpy
import sys

import matplotlib
import pytest

from .conftest import ROOT

matplotlib.use("Agg")

PRINTS = {
    "affine_arithmetic": ["[1.9, 2.4]"],
    "binary_split": ["These are all the solutions", "0.8413569"],
    "column_from_parts": ["These are all the solutions", "2.158458", "0.08907262"],
    "compare_methods": ["interval_newton", "stopped"],
    "decanter_column": ["solution"],
    "ethanol_water": ["These are all the solutions", "Reboiler duty"],
    "extraction": ["These are all the solutions", "raffinate"],
    "mass_reflux": ["Complete: 5 solutions", "1.075107"],
    "mixtures": [],
    "molar_volumes": ["7.223385e-05", "4.231243", "4.230497"],
    "one_stage_column": ["These are all the solutions", "337.4589"],
    "paper": ["0.8413569", "0.0006027087", "337.4589", "332.8605"],
    "plants": ["cooler", "stripper.bottoms", "first.bottoms", "recovered", "decanter.rich"],
    "pressure_swing": ["proved", "high.bottoms"],
    "proved_diagram": ["Complete: 1 branch with 2 folds", "0.1309000", "with 1 cusp"],
    "reactive_columns": ["Conversion of ethylene oxide", "Conversion of methanol"],
    "scalar_solvers": ["4.23124325", "1.3688081"],
    "ternary_split": ["These are all the solutions", "0.0006027087"],
    "three_states": ["Complete: 3 solutions", "2 of 2 folds"],
    "two_stage_column": [
        "large box\nComplete: 1 solution",
        "small box\nComplete: 1 solution",
        "332.8605",
    ],
    "uncertain_feed": ["every such feed: True", "always from 0.993"],
    "z_chart": ["10020 points"],
}


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(ROOT / "examples")


@pytest.mark.parametrize(
    "path", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.stem
)
def test_example(path, capsys, monkeypatch):
    monkeypatch.setattr(sys, "argv", [path.name, "0.1"])
    runpy.run_path(str(path), run_name="__main__")
    printed = capsys.readouterr().out
    assert [text for text in PRINTS[path.stem] if text not in printed] == []


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda page: page.stem
)
def test_page(page, capsys):
    """A page's Python blocks run in order. A text block after one shows lines that it prints."""
    text, names = page.read_text(), {}
    for code, shown in re.findall(r"```python\n(.*?)```(?:\s*```text\n(.*?)```)?", text, re.DOTALL):
        exec(compile(code, str(page), "exec"), names)
        printed = capsys.readouterr().out.splitlines()
        assert [line for line in shown.splitlines() if line not in [*printed, "..."]] == []
    links = re.findall(r"\]\((?!http)([^)#]+)", text)
    assert [link for link in links if not (page.parent / link).exists()] == []
