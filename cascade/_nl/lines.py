"""The lines of an .nl file, without comments, and errors that say where."""

import codecs
import math
from pathlib import Path

from ..errors import FileFormatError


def read_lines(path: Path) -> list[str]:
    content = path.read_bytes()
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if is_wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("latin-1")  # only comments and names are ever outside ASCII
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")


class Lines:
    def __init__(self, path: Path) -> None:
        self._path, self._at = path, 0
        numbered = ((n, line.split("#")[0].strip()) for n, line in enumerate(read_lines(path), 1))
        self._lines = [(n, line) for n, line in numbered if line]

    def __bool__(self) -> bool:
        return self._at < len(self._lines)

    def __len__(self) -> int:
        return len(self._lines)

    def error(self, fault: str) -> FileFormatError:
        place = f", line {self._lines[self._at - 1][0]}" if self._at else ""
        return FileFormatError(f"Cannot read {self._path}{place}: {fault}")

    def truncated(self, missing: str) -> FileFormatError:
        return self.error(f"the file is truncated; it lacks {missing}. Write or copy it again.")

    def next(self) -> str:
        if not self:
            raise self.truncated("the end of its last section")
        self._at += 1
        return self._lines[self._at - 1][1]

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
