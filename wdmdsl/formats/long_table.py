"""Traffic tables with a row for each demand: `slot,source,target,gbps` and its relatives."""

import re

import numpy as np

from wdmdsl.formats import headings
from wdmdsl.formats.demands import Demands
from wdmdsl.formats.grid import Grid, Header, Row
from wdmdsl.formats.numerals import BLANKS, Numerals, is_number
from wdmdsl.ir import did_you_mean

#: The column of GNPy's sheet of services. It is in Gbps, and a pair may have several rows.
_GNPY_SERVICE = "path bandwidth"
_YEAR = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)")
#: What stands beside the years of a forecast, and is worked out from them.
_GROWTH = re.compile(r"(?i)%|growth|cagr|change|increase")


def implied_header(grid: Grid) -> Header | None:
    """The header of a table that has none, where every row is two names and a number."""
    if grid.head and all(
        len(cells) == 3 and all(cells) and [*map(is_number, cells)] == [False, False, True]
        for _, cells in grid.head
    ):
        roles = ["source", "target", "traffic"]
        return Header(Row(0, roles), [*roles], grid.label)
    return None


def has_traffic(grid: Grid, header: Header) -> bool:
    return grid.place.options.column is not None or bool(_candidates(grid, header))


def _candidates(grid: Grid, header: Header) -> list[int]:
    line, names = header.row
    rest = [i for i, role in enumerate(header.roles) if role is None and names[i]]
    rest = [i for i in rest if not headings.is_total(names[i])]
    found = header.columns("traffic") + [i for i in rest if headings.rate_unit(names[i])]
    found = [i for i in found if headings.rate_unit(names[i])] or found
    below = [row for row in grid.head if row.line > line]
    measured = not found and any(headings.field(name) == "length" for name in names)
    rest = [i for i in rest if headings.field(names[i]) != "in_service"]
    numeric = [i for i in rest if any(is_number(row.cell(i)) for row in below)]
    dated = [i for i in numeric if re.search(r"\d", names[i]) and not _GROWTH.search(names[i])]
    years = [i for i in dated if _YEAR.search(names[i])]
    if measured or any(role in header.roles for role in headings.LINK_ROLES):
        # Another rate in a table of links is their capacity, unless the title says otherwise.
        titled = years and re.search(r"(?i)traffic|demand", header.title)
        return [i for i in found if header.roles[i] == "traffic"] or (dated if titled else [])
    if found or not numeric:
        return sorted(found) or rest
    return dated if len(years) > 1 and "slot" not in header.roles else numeric


def _value_columns(grid: Grid, header: Header) -> list[int]:
    """The column of the traffic, or one for each slot."""
    place, (line, names) = grid.place, header.row
    if (wanted := place.options.column) is not None:
        if wanted not in names:
            mend = did_you_mean(wanted, names) or f"the columns are {', '.join(names)}"
            raise place.error(f"there is no column `{wanted}`", mend, line, code="unknown-name")
        return [names.index(wanted)]
    found = _candidates(grid, header)
    by_slot = not header.columns("slot") and all(re.search(r"\d", names[i]) for i in found)
    if len(found) > 1 and not by_slot:
        message = f"the traffic could be in `{names[found[0]]}` or in `{names[found[1]]}`"
        mend = f'say which in `read`, as in `column = "{names[found[0]]}"`'
        raise place.error(message, mend, line, code="ambiguous")
    return found


def ends_of(grid: Grid, header: Header) -> tuple[int, int]:
    """The columns of the source and the target."""
    for role in ("source", "target"):
        first, *others = (header.row.cells[index] for index in header.columns(role))
        if others:
            message = f"both `{first}` and `{others[0]}` could be the {role}"
            raise grid.place.error(message, "rename one", header.row.line, others[0], "ambiguous")
    return header.columns("source")[0], header.columns("target")[0]


def read_long(grid: Grid, header: Header, demands: Demands) -> None:
    demands.begin(grid.place, separate=_GNPY_SERVICE in header.row.cells)
    columns = _value_columns(grid, header)
    table = _Table(grid, header, columns, demands)
    take = table.take if len(columns) == 1 else table.take_slots
    grid.visit(header.row, take, table.ends)
    if table.blank_lines:
        message = f"{len(table.blank_lines)} rows have no value, and count as no traffic"
        grid.place.warn("empty", message, "fill them in, or remove them", table.blank_lines[0])
    used = {*columns, *table.ends, *table.slot_columns, *table.unit_columns}
    _report_unused(grid, header, used)


def _report_unused(grid: Grid, header: Header, used: set[int]) -> None:
    """A warning, unless the columns are totals, lengths, or traffic that `column` passed over."""
    line, names = header.row
    if not (unused := [i for i, name in enumerate(names) if name and i not in used]):
        return
    passed_over = _candidates(grid, header)
    harmless = _GNPY_SERVICE in names or all(
        i in passed_over
        or headings.is_total(names[i])
        or "length" in (header.roles[i], headings.field(names[i]))
        for i in unused
    )
    message = f"these columns are not used: {', '.join(f'`{names[i]}`' for i in unused[:10])}"
    if harmless:
        grid.place.remark("columns", message, line=line, word=names[unused[0]])
    else:
        mend = "if one changes the traffic, as a count does, work it into the figures"
        grid.place.warn("columns", message, mend, line, names[unused[0]])


class _Table:
    def __init__(self, grid: Grid, header: Header, columns: list[int], demands: Demands) -> None:
        self.grid, self.header, self.columns, self.demands = grid, header, columns, demands
        self.ends = ends_of(grid, header)
        self.slot_columns = [index for index in header.slot_columns() if index not in columns]
        self.unit_columns = header.columns("unit")[:1]
        cells = ((row.line, row.cell(index)) for row in grid.body(header.row) for index in columns)
        self.numerals = Numerals(grid, ((line, headings.amount(cell)[0]) for line, cell in cells))
        self.blank_lines: list[int] = []
        self._units: dict[tuple[int, str], float] = {}

    def _unit(self, column: int, written: str, line: int) -> float:
        """The unit in a row, or else in the column's heading, or else in the title."""
        if (column, written) not in self._units:
            heading = self.header.row.cells[column]
            stated = headings.rate_unit(heading, self.header.title)
            stated = 1 if heading == _GNPY_SERVICE else stated
            if written and not (stated := headings.cell_unit(written)):
                mend = "write one such as `Mbps` or `Gb/s`"
                message = f"unknown unit `{written}`"
                raise self.grid.place.error(message, mend, line, written, "unit")
            where = (line, written) if written else (max(1, self.header.row.line), heading)
            self._units[column, written] = self.demands.unit(stated, *where)
        return self._units[column, written]

    def _gbps(self, row: Row, column: int) -> float:
        amount, unit = headings.amount(row.cell(column))
        if amount in BLANKS:
            return 0
        if self.unit_columns:
            unit = unit or row.cell(self.unit_columns[0])
        return self.numerals.read(amount, row.line) * self._unit(column, unit, row.line)

    def _nodes(self, row: Row) -> tuple[int, int]:
        source, target = self.ends
        node = self.demands.node
        return node(row.cell(source), row.line), node(row.cell(target), row.line)

    def take(self, row: Row) -> None:
        label = " ".join(map(row.cell, self.slot_columns)).strip() if self.slot_columns else None
        gbps = self._gbps(row, self.columns[0])
        source, target = self._nodes(row)
        if not row.cell(self.columns[0]) and source != target:
            self.blank_lines.append(row.line)
        self.demands.add(self.demands.slot(label, row.line), source, target, gbps, row.line)

    def take_slots(self, row: Row) -> None:
        line, names = self.header.row
        slots = [self.demands.slot(headings.without_unit(names[i]), line) for i in self.columns]
        gbps = np.array([self._gbps(row, column) for column in self.columns], dtype=float)
        self.demands.add_many(np.array(slots), *self._nodes(row), gbps, row.line)
