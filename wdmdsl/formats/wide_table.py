"""Traffic tables with a row for each slot and a column for each pair, such as `A>B`."""

import re
from array import array
from itertools import compress

import numpy as np

from wdmdsl.formats import headings
from wdmdsl.formats.demands import Demands
from wdmdsl.formats.failed_cells import refuse_failure
from wdmdsl.formats.grid import Grid, Header, Row
from wdmdsl.formats.numerals import Numerals, is_number

_ARROW = re.compile(r"\s*(?:-*>|=>|→| to |_to_)\s*", re.IGNORECASE)
#: These also occur inside names, so they count only in a table that has a column of times.
_JOINERS = [re.compile(joiner) for joiner in (r" [-–/] ", r"[-–]+", r"_+", r"[:/|]")]

Pairs = dict[int, tuple[str, str]]


def _pairs(cells: list[str], joiner: re.Pattern[str]) -> Pairs:
    parts = {i: joiner.split(headings.without_unit(cell)) for i, cell in enumerate(cells)}
    return {
        index: (ends[0].strip(), ends[1].strip())
        for index, ends in parts.items()
        if len(ends) == 2 and all(ends) and headings.role(cells[index]) != "slot"
    }


def find_pairs(grid: Grid) -> tuple[Header, Pairs] | None:
    """The header of a wide table, and the pair of each of its columns."""
    for position, row in enumerate(grid.head):
        roles = [headings.role(cell) for cell in row.cells]
        others = [cell for cell in row.filled if headings.role(cell) != "slot"]
        timed = len(others) < len(row.filled)
        for joiner in [_ARROW, *(_JOINERS if timed else ())]:
            pairs = _pairs(row.cells, joiner)
            numeric = any(is_number(r.cell(i)) for r in grid.head[position + 1 :] for i in pairs)
            if (timed or len(pairs) > 1) and 2 * len(pairs) >= len(others) and numeric:
                return Header(grid.with_units(row), roles, grid.title(row.line)), pairs
    return None


def read_wide(grid: Grid, header: Header, pairs: Pairs, demands: Demands) -> None:
    place, (line, names) = grid.place, header.row
    demands.begin(place)
    slot_columns = header.slot_columns() or list(range(min(pairs)))[-1:]
    for index, name in enumerate(names):
        if name and index not in pairs and index not in slot_columns:
            _report_unused(grid, name, line)
    codes = np.array([[demands.node(name, line) for name in pair] for pair in pairs.values()])
    shared = " ".join([header.title, *(names[i] for i in slot_columns)])
    stated = [headings.rate_unit(names[index], shared) for index in pairs]
    factors = {unit: demands.unit(unit, line) for unit in dict.fromkeys(stated)}
    units = np.array([factors[unit] for unit in stated])
    numerals = Numerals(grid, ((r.line, r.cell(i)) for r in grid.body(header.row) for i in pairs))
    is_pair = [index in pairs for index in range(len(names))]
    empty: list[int] = []
    places: list[tuple[int, int]] = []
    values = array("d")
    count = len(demands.slots.names)

    def take(row: Row) -> None:
        nonlocal count
        padded = row.cells + [""] * (len(names) - len(row.cells))
        cells = list(compress(padded, is_pair))
        if not any(cells):
            empty.append(row.line)
            return
        count += 1
        label = " ".join(padded[i] for i in slot_columns).strip() if slot_columns else str(count)
        places.append((demands.slot(label, row.line), row.line))
        values.fromlist(numerals.read_all(cells, row.line))

    grid.visit(header.row, take)
    slots, lines = np.array(places, dtype=np.int64).reshape(-1, 2, 1).transpose(1, 0, 2)
    gbps = np.frombuffer(values).reshape(-1, len(pairs))
    gbps *= units
    demands.add_many(slots, codes[:, 0], codes[:, 1], gbps, lines)
    if empty:
        message = f"{len(empty)} time steps have no values; they are left out, not taken as zero"
        place.remark("gaps", message, line=empty[0])


def _report_unused(grid: Grid, name: str, line: int) -> None:
    refuse_failure(name, grid.place, line)
    if headings.is_total(name):
        grid.place.remark("totals", "the column of totals is left out", line=line, word=name)
    else:
        message = f"the column `{name}` names no pair, and is left out"
        grid.place.warn("columns", message, "if it is traffic, head it like `A>B`", line, name)
