"""Tables and reports, as plain text and as HTML for notebooks."""

import html
from collections.abc import Sequence


def printable(text: str) -> str:
    """The text with control characters spelled out, so that a name cannot steer a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


class Table:
    """The first column is aligned left and the others right. Numbers get seven digits."""

    def __init__(self, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        self._cells = [
            [printable(cell) if isinstance(cell, str) else f"{cell:.7g}" for cell in row]
            for row in [header, *rows]
        ]

    def __str__(self) -> str:
        widths = [max(map(len, column)) for column in zip(*self._cells, strict=True)]
        header, *rows = (
            "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
            for row in self._cells
        )
        return "\n".join([header, "  ".join("-" * width for width in widths), *rows])

    def html(self) -> str:
        def line(row: Sequence[str], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row) + "</tr>"

        header, *rows = self._cells
        body = "".join(line(row, "td") for row in rows)
        return f"<table><thead>{line(header, 'th')}</thead><tbody>{body}</tbody></table>"


Block = str | Table  # a line of text, which is empty between paragraphs, or a table


def as_text(blocks: Sequence[Block]) -> str:
    return "\n".join(printable(b) if isinstance(b, str) else str(b) for b in blocks)


class Displayed:
    """Prints, and shows in a notebook, as its blocks."""

    def _blocks(self) -> list[Block]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return as_text(self._blocks())

    def _repr_html_(self) -> str:
        parts = (
            f"<p>{html.escape(printable(block))}</p>" if isinstance(block, str) else block.html()
            for block in self._blocks()
            if block
        )
        # The classes keep MathJax away from dollar signs in names.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
