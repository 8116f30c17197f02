"""python -m tools.api writes docs/api.md from the public signatures and docstrings."""

import enum
import functools
import importlib
import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cascade

PAGE = Path(__file__).parent.parent / "docs" / "api.md"
MODULES = ["cascade", "cascade.thermo", "cascade.models", "cascade.plots", "cascade.scalar"]
_INTRODUCTION = """\
# Every public name

`make api` writes this page from the signatures and docstrings, so edit those.
[The reference](reference.md) is the overview. Arguments after `*` are given by name."""
_ARGUMENTS = re.compile(r"(?:^|(?<=\.\s))([a-z]\w*(?:, \w+)*): ", re.MULTILINE)
_ONLY_RETURNED = cascade.Solution, cascade.Region, cascade.Sweep, cascade.Reason
_WIDTH = 100


def page() -> str:
    modules = [importlib.import_module(name) for name in MODULES]
    public = {id(getattr(module, name)) for module in modules for name in module.__all__}
    parts = [_INTRODUCTION]
    for module in modules:
        names = sorted(module.__all__, key=lambda name: (name.lower(), name))
        parts += [f"## `{module.__name__}`", _filled(", ".join(f"`{name}`" for name in names))]
        for name in names:
            parts += [f"### `{name}`", *_entry(name, getattr(module, name), public)]
    return "\n\n".join(filter(None, parts)) + "\n"


def _entry(name: str, thing: Any, public: set[int]) -> Iterator[str]:
    if not (inspect.isclass(thing) or inspect.isfunction(thing)):
        yield f"A `{type(thing).__name__}`."
        return
    is_made_by_users = not (inspect.isclass(thing) and issubclass(thing, _ONLY_RETURNED))
    if is_made_by_users and (call := _call(name, thing)):
        yield f"```text\n{_filled(call, '    ')}\n```"
    yield _prose(_docstring(thing))
    if isinstance(thing, enum.EnumMeta):
        choices: list[enum.Enum] = list(thing)
        yield "\n".join(_item(f"`{choice.name}`: {choice.value}") for choice in choices)
    elif inspect.isclass(thing):
        parent = next((base for base in thing.__mro__[1:] if id(base) in public), None)
        members = "\n".join(_members(thing, parent))
        if parent:
            yield f"It is a `{parent.__name__}`" + (", and also has:" if members else ".")
        yield "It has:" if members and not parent else ""
        yield members


def _is_ours(thing: Any) -> bool:
    return str(getattr(thing, "__module__", "")).split(".")[0] == "cascade"


def _call(name: str, thing: Any) -> str:
    """The name with its arguments and their defaults. Nothing if users do not make it."""
    if inspect.isclass(thing) and not any(
        _is_ours(base) and {"__init__", "__new__"} & vars(base).keys() for base in thing.__mro__
    ):
        return ""
    given = [p for p in inspect.signature(thing).parameters.values() if p.name != "self"]
    if any(parameter.name.startswith("_") for parameter in given):
        return ""
    bare = [parameter.replace(annotation=parameter.empty) for parameter in given]
    return name + re.sub(r"<function (?:\S+\.)?(\S+) at \w+>", r"\1", str(inspect.Signature(bare)))


def _members(kind: type, parent: type | None) -> Iterator[str]:
    """Those that the public parent lacks, as items of a list."""
    bases = [
        b for b in kind.__mro__[::-1] if _is_ours(b) and not (parent and issubclass(parent, b))
    ]
    names = [name for base in bases for name in (*inspect.get_annotations(base), *vars(base))]
    plain = []
    for name in dict.fromkeys(names):
        if name.startswith("_") or hasattr(parent, name):
            continue
        member = inspect.getattr_static(kind, name, None)
        if isinstance(member, property | functools.cached_property):
            label = name
        elif inspect.isfunction(member) or isinstance(member, staticmethod | classmethod):
            label = _call(name, member := getattr(kind, name))
        else:
            label, member = name, None
        if text := " ".join(_docstring(member).split()):
            yield _item(f"`.{label}`: {text}")
        else:
            plain.append(f"`.{label}`")
    if plain:
        yield _item(", ".join(plain))


def _docstring(thing: Any) -> str:
    """Its own, and not one that a dataclass or a named tuple made up."""
    text = inspect.cleandoc((thing is not None and thing.__doc__) or "")
    return "" if text.startswith(f"{getattr(thing, '__name__', None)}(") else text


def _prose(text: str) -> str:
    """A docstring, with a list item for each sentence that starts with names of arguments."""
    paragraphs = []
    for paragraph in text.split("\n\n"):
        if "\n- " in paragraph:
            lead, *items = paragraph.split("\n- ")
        else:
            lead, *found = _ARGUMENTS.split(paragraph)
            labels = ["`" + names.replace(", ", "`, `") + "`" for names in found[::2]]
            items = [f"{label}: {rest}" for label, rest in zip(labels, found[1::2], strict=True)]
        listed = "\n".join(_item(" ".join(item.split())) for item in items)
        paragraphs += [_filled(" ".join(lead.split())), listed]
    return "\n\n".join(filter(None, paragraphs))


def _item(text: str) -> str:
    return _filled(f"- {text}", "  ")


def _filled(text: str, indent: str = "") -> str:
    return textwrap.fill(
        text, _WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
