"""Numbers in a table, with either decimal mark and with thousands separators."""

import re
from collections.abc import Iterable

from wdmdsl.formats.files.place import is_failure
from wdmdsl.formats.tables.grid import Grid
from wdmdsl.formats.vocabulary import units, words
from wdmdsl.ir import InputError

_EXPONENT = r"(?:[eE][+-]?\d+)?"
_GROUPING = " '’\u00a0\u202f\u2009"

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
#: By the decimal mark: to the spelling that Python reads.
_PLAIN = {
    mark: str.maketrans(f"{mark}−", ".-", _GROUPING + other)
    for mark, other in ((".", ","), (",", "."))
}


def is_number(cell: str) -> bool:
    """A failed formula counts, so that its table is recognised and the cell is then refused."""
    narrow = cell.translate(_NARROW)
    return any(style.fullmatch(narrow) for style in _STYLES.values()) or is_failure(cell)


def is_figure(cell: str) -> bool:
    """A number, with or without a unit of rate or of length, or the name of a circuit."""
    if is_number(cell):
        return True
    number, unit = units.amount(cell)
    known = unit == "G" or units.is_unit(unit) or units.VOLUME.fullmatch(unit)
    return bool(known and is_number(number)) or units.circuits(cell) is not None


class Numerals:
    """Reads numbers with the one decimal mark that the table's cells show.

    `cells` are looked through only once a number needs the mark.
    """

    def __init__(self, grid: Grid, cells: Iterable[tuple[int, str]]) -> None:
        self.grid, self._cells = grid, cells
        self._mark: str | InputError | None = grid.place.options.decimal

    @property
    def mark(self) -> str:
        if self._mark is None:
            self._mark = self._evident_mark(self._cells)
        if isinstance(self._mark, InputError):
            raise InputError(*self._mark.diagnostics)
        return self._mark

    def _evident_mark(self, cells: Iterable[tuple[int, str]]) -> str | InputError:
        doubtful: dict[str, tuple[int, str]] = {}
        for line, cell in cells:
            if "." in cell or "," in cell:
                cell = units.amount(cell)[0]
                fitting = [mark for mark, style in _STYLES.items() if style.fullmatch(cell)]
                if len(fitting) == 1:
                    return fitting[0]
                if fitting:
                    doubtful.setdefault("," if "," in cell else ".", (line, cell))
        if not doubtful:
            return "."
        line, cell = doubtful.get(",") or doubtful["."]
        small, large = cell.replace(",", ".").rstrip("0").rstrip("."), re.sub("[.,]", "", cell)
        mend = "say which mark is the decimal one: "
        mend += self.grid.place.options.call(decimal='"."') + ' or `decimal = ","`'
        # Where the decimal mark is a comma, programs separate cells with semicolons or tabs.
        above = " ".join(self.grid.title(line)) if self.grid.delimiter not in ("", ",") else ""
        if "," in doubtful or self.grid.delimiter == ";" or words.groups_with_points(above):
            message = f"`{cell}` could be {small} or {large}"
            return self.grid.place.error(message, mend, line, cell, "ambiguous")
        if self.grid.delimiter == "\t":
            message = f"`{cell}` is read as {small}, not as {large}"
            self.grid.place.warn("ambiguous", message, mend, line, cell)
        return "."

    def read(self, cell: str, line: int) -> float:
        if len(cell) < _SHORT and (cell.isdecimal() or cell.replace(self.mark, "", 1).isdecimal()):
            return float(cell.replace(",", "."))
        cell = cell.translate(_NARROW)
        if _STYLES[self.mark].fullmatch(cell):
            value = float(cell.translate(_PLAIN[self.mark]))
            if abs(value) < float("inf"):
                return value
        self.grid.place.refuse_failure(cell, line)
        if is_number(cell) and not _STYLES[self.mark].fullmatch(cell):
            message = f"`{cell}` does not fit a table whose decimal mark is `{self.mark}`"
            raise self.grid.place.error(message, "use one mark throughout", line, cell, "value")
        message = f"expected a number, found `{cell[:40]}`"
        raise self.grid.place.error(message, "write a finite number", line, cell, "value")
