"""The lines of an .nl file, without comments, and errors that say where."""

import codecs
import math
import re
from pathlib import Path

from ..errors import FileFormatError


def read_text(path: Path) -> str:
    content = path.read_bytes()
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if is_wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("latin-1")  # only comments and names are ever outside ASCII
    return text.replace("\r\n", "\n").replace("\r", "\n")


_LINE = re.compile(r"^[^\S\n]*([^\s#][^\n#]*)(?:#(.*))?", re.MULTILINE)


class Lines:
    def __init__(self, path: Path) -> None:
        self._path, self._text = path, read_text(path)
        self._matches = _LINE.finditer(self._text)
        self._last: re.Match[str] | None = None
        self._coming = next(self._matches, None)
        self._unpromised = self.total = self._text.count("\n") + 1

    def __bool__(self) -> bool:
        return self._coming is not None

    @property
    def comment(self) -> str:
        """That of the line last read."""
        return ((self._last and self._last[2]) or "").strip()

    def error(self, fault: str) -> FileFormatError:
        number = self._last and self._text.count("\n", 0, self._last.start()) + 1
        place = f", line {number}" if number else ""
        return FileFormatError(f"Cannot read {self._path}{place}: {fault}")

    def truncated(self, missing: str) -> FileFormatError:
        return self.error(f"the file is truncated; it lacks {missing}. Write or copy it again.")

    def promise(self, count: int, what: str) -> None:
        """Note that this many lines are announced, before any room is made for them."""
        self._unpromised -= count
        if self._unpromised < 0:
            raise self.truncated(what)

    def next(self) -> str:
        if self._coming is None:
            raise self.truncated("the end of its last section")
        self._last, self._coming = self._coming, next(self._matches, None)
        return self._last[1].rstrip()

    def check_end(self) -> None:
        """Every writer ends the last line, so a number that ends the file may have lost digits."""
        if self._last and self._last.end(1) == len(self._text) and not self._text[-1].isspace():
            raise self.error(
                f"the file seems truncated, as {self._last[1][-40:]!r} has no line break after it. "
                "Write or copy it again. If that line is whole, add the line break."
            )

    def numbers(self, text: str | None = None, least: int = 1) -> list[float]:
        """The numbers in a text, or on the next line."""
        text = self.next() if text is None else text
        try:
            found = [float(word) for word in text.split()]
        except ValueError:
            found = []
        if len(found) < least or any(map(math.isnan, found)):
            raise self.error(
                f"expected {least} or more numbers but found {text[:40]!r}. "
                "The file is damaged or truncated."
            )
        return found

    def integers(self, text: str | None = None, least: int = 1) -> list[int]:
        found = self.numbers(text, least)
        if not all(number.is_integer() and number >= 0 for number in found):
            raise self.error("expected whole numbers of zero or more. The file is damaged.")
        return [int(number) for number in found]
