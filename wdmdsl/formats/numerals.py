"""Numbers in a table, with either decimal mark and with thousands separators."""

import re
from collections.abc import Iterable
from contextlib import suppress

from wdmdsl.formats.failed_cells import is_failure, refuse_failure
from wdmdsl.formats.grid import Grid

_EXPONENT = r"(?:[eE][+-]?\d+)?"
_GROUPING = " '’\u00a0\u202f\u2009"
#: What people put in a cell for "none". `n/a` is not among them: unknown traffic is not zero.
BLANKS = ("", "-", "–", "—")

#: A number of fewer digits is finite.
_SHORT = 300
#: The full-width digits and marks of East Asian keyboards.
_NARROW = {ord(c) + 0xFEE0: c for c in "0123456789.,+-"}


def _style(mark: str, separator: str) -> re.Pattern[str]:
    groups = rf"[1-9]\d{{0,2}}(?:[{separator}{_GROUPING}]\d{{3}})+"
    lakhs = rf"[1-9]\d?(?:{separator}\d\d)+{separator}\d{{3}}"
    number = rf"(?:{groups}|{lakhs}|\d+)(?:{mark}\d*)?|{mark}\d+"
    return re.compile(rf"[+−-]?(?:{number}){_EXPONENT}", re.ASCII)


_STYLES = {".": _style(r"\.", ","), ",": _style(",", r"\.")}


def is_number(cell: str) -> bool:
    """A failed formula counts, so that its table is recognised and the cell is then refused."""
    narrow = cell.translate(_NARROW)
    return any(style.fullmatch(narrow) for style in _STYLES.values()) or is_failure(cell)


class Numerals:
    """Reads numbers with the one decimal mark that the table's cells show."""

    def __init__(self, grid: Grid, cells: Iterable[tuple[int, str]]) -> None:
        self.grid = grid
        self.mark = grid.place.options.decimal or self._evident_mark(cells)
        self._plain = {ord(c): "" for c in _GROUPING + ("," if self.mark == "." else ".")}
        self._plain |= {ord(self.mark): ".", ord("−"): "-"}

    def _evident_mark(self, cells: Iterable[tuple[int, str]]) -> str:
        doubtful: dict[str, tuple[int, str]] = {}
        for line, cell in cells:
            if "." in cell or "," in cell:
                fitting = [mark for mark, style in _STYLES.items() if style.fullmatch(cell)]
                if len(fitting) == 1:
                    return fitting[0]
                if fitting:
                    doubtful.setdefault("," if "," in cell else ".", (line, cell))
        if not doubtful:
            return "."
        line, cell = doubtful.get(",") or doubtful["."]
        small, large = cell.replace(",", "."), re.sub("[.,]", "", cell)
        mend = 'say which mark is the decimal one: `decimal = "."` or `decimal = ","` in `read`'
        # Where the decimal mark is a comma, programs separate cells with semicolons or tabs.
        if "," in doubtful or self.grid.delimiter == ";":
            message = f"`{cell}` could be {small} or {large}"
            raise self.grid.place.error(message, mend, line, cell, "ambiguous")
        if self.grid.delimiter == "\t":
            message = f"`{cell}` is read as {small}, not as {large}"
            self.grid.place.warn("ambiguous", message, mend, line, cell)
        return "."

    def read(self, cell: str, line: int) -> float:
        if self.mark == "." and len(cell) < _SHORT and cell.replace(".", "", 1).isdecimal():
            return float(cell)
        cell = cell.translate(_NARROW)
        if _STYLES[self.mark].fullmatch(cell):
            value = float(cell.translate(self._plain))
            if abs(value) < float("inf"):
                return value
        refuse_failure(cell, self.grid.place, line)
        if is_number(cell) and not _STYLES[self.mark].fullmatch(cell):
            message = f"`{cell}` does not fit a table whose decimal mark is `{self.mark}`"
            raise self.grid.place.error(message, "use one mark throughout", line, cell, "value")
        message = f"expected a number, found `{cell[:40]}`"
        raise self.grid.place.error(message, "write a finite number", line, cell, "value")

    def read_all(self, cells: list[str], line: int) -> list[float]:
        """A row of numbers, in which a blank is zero."""
        joined = "".join(cells)
        # Python's own reading is quick, but takes more than a table should: `1_0`, `nan`, `inf`.
        if self.mark == "." and not ("_" in joined or "n" in joined or "N" in joined):
            with suppress(ValueError):
                return [float(cell) if cell else 0.0 for cell in cells]
        return [0.0 if cell in BLANKS else self.read(cell, line) for cell in cells]
