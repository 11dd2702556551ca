"""Which column of a table of links or of nodes gives which field, and what its cells say."""

import re
from typing import Any

from pydantic import ValidationError

from wdmdsl.formats import headings
from wdmdsl.formats.grid import Grid, Header, Row
from wdmdsl.formats.numerals import BLANKS, Numerals
from wdmdsl.ir import InputError, Link, Node

LINK_FIELDS = (*headings.LINK_ROLES, "lit", "cost", "in_service")
NODE_FIELDS = (*headings.NODE_ROLES, "transmitters", "receivers", "in_service")
#: The IR's names, where they differ from the language's.
_KEYS = {"length": "length_km", "cost": "fiber_cost"}


class Columns:
    """The first column with each field's role, or else the first that `headings.field` finds.

    The latter may be a planner's column about something else, such as the year of `In service`.
    So a cell of theirs that does not fit gets a warning where one of the former is refused.
    """

    def __init__(self, grid: Grid, header: Header, fields: tuple[str, ...]) -> None:
        self._grid, self._header = grid, header
        self.index = {name: header.roles.index(name) for name in fields if name in header.roles}
        self._certain = [index for name in self.index for index in header.columns(name)]
        self._numerals = self._numerals_of(self._certain)
        self.likely: set[str] = set()
        for index, cell in enumerate(header.row.cells):
            if (name := headings.field(cell)) in fields and name not in self.index:
                self.index[name] = index
                self.likely.add(name)
        self._own_numerals: dict[str, Numerals | InputError] = {}
        self._misfits: dict[str, list[tuple[int, str, str]]] = {}

    def _numerals_of(self, columns: list[int]) -> Numerals:
        rows = self._grid.body(self._header.row)
        cells = ((row.line, self._cell(row, column)) for row in rows for column in columns)
        return Numerals(self._grid, cells)

    def _cell(self, row: Row, column: int) -> str:
        """Without a unit of length that only repeats the heading's."""
        if found := re.fullmatch(r"(.*\d) ?([A-Za-z]+)", cell := row.cell(column)):
            unit = headings.length_unit(found[2])
            if unit and unit == headings.length_unit(self._header.row.cell(column)):
                return found[1]
        return cell

    def heading(self, name: str) -> str:
        return self._header.row.cells[self.index[name]]

    def number(self, row: Row, column: int) -> float | None:
        cell = self._cell(row, column)
        return None if cell in BLANKS else self._numerals.read(cell, row.line)

    def fields(self, row: Row) -> dict[str, Any]:
        """By the IR's names. An empty cell is `None`."""
        return {
            _KEYS.get(name, name): self._likely(row, name)
            if name in self.likely
            else self.number(row, column)
            for name, column in self.index.items()
        }

    def _likely(self, row: Row, name: str) -> float | bool | None:
        if (cell := self._cell(row, self.index[name])) in BLANKS:
            return None
        try:
            if name != "in_service":
                return self._checked(name, cell, row.line)
            if (flag := headings.flag(cell)) is not None:
                return flag
            mend = "write `yes` or `no`"
        except InputError as error:
            mend = error.diagnostics[0].help or ""
        except ValidationError as error:
            mend = error.errors()[0]["msg"].replace("Input", "it")
        self._misfits.setdefault(name, []).append((row.line, cell, mend))
        return None

    def _checked(self, name: str, cell: str, line: int) -> float:
        if name not in self._own_numerals:
            try:
                self._own_numerals[name] = self._numerals_of([*self._certain, self.index[name]])
            except InputError as error:
                self._own_numerals[name] = error
        if isinstance(numerals := self._own_numerals[name], InputError):
            raise InputError(*numerals.diagnostics)
        value = numerals.read(cell, line)
        given = {_KEYS.get(name, name): value}
        if name in LINK_FIELDS:
            Link.model_validate({"source": "a", "target": "b", **given})
        else:
            Node.model_validate({"name": "a", **given})
        return value

    def report(self, used: tuple[int, ...], known: str, *, expected: bool = False) -> None:
        """Name the cells and the columns that are left out. If `expected`, the latter in a note."""
        place, (line, cells) = self._grid.place, self._header.row
        for name, ((first, cell, mend), *more) in self._misfits.items():
            message = f"`{cell[:40]}` in `{self.heading(name)}` is not read as `{name}`"
            message += f", nor are {len(more)} more of its cells" if more else ""
            place.warn("cells", message, mend, first, cell)
        used = (*used, *self.index.values())
        left = [i for i, cell in enumerate(cells) if cell and i not in used]
        if left:
            # The same table may be read once more, for its traffic.
            expected |= all(_is_about_traffic(self._header, index) for index in left)
            names = ", ".join(f"`{cells[index]}`" for index in left[:10])
            message = f"these columns are not used: {names}{', ...' * (len(left) > 10)}"
            mend = f"those that are read are {known}"
            tell = place.remark if expected else place.warn
            tell("columns", message, mend, line, cells[left[0]])


def _is_about_traffic(header: Header, index: int) -> bool:
    said = re.search(r"(?i)traffic|demand", header.row.cells[index])
    return bool(said) or header.roles[index] == "slot"
