"""Square matrices of traffic, with or without labels. Rows are sources."""

import re
from typing import NamedTuple

import numpy as np

from wdmdsl.formats import headings
from wdmdsl.formats.demands import Demands
from wdmdsl.formats.grid import Grid, Row
from wdmdsl.formats.numerals import BLANKS, Numerals, is_number
from wdmdsl.ir.limits import MAX_NODES
from wdmdsl.traffic.series import numbered

_COMMENT = re.compile(r"(#|%|//)(\s|$)|[#%]{2}")
#: What people write on the diagonal.
_CROSSED_OUT = ("x", "n/a", "na", "\\", "/")


def _is_value(cell: str) -> bool:
    return cell in BLANKS or is_number(cell)


def _rows(grid: Grid) -> list[Row]:
    """The rows of the matrix: no title, no text below, no totals, no empty columns."""
    rows: list[Row] = []
    for row in grid.rows():
        if len(rows) > MAX_NODES + 50:
            return []
        if not _COMMENT.match(row.filled[0]) and not (rows and headings.is_total(row.filled[0])):
            rows.append(row)
    numeric = [i for i, row in enumerate(rows) if _has_values(row)]
    if not numeric:
        return []
    # A last row of a triangular matrix holds nothing but its label.
    labels = {cell for row in rows[: numeric[0] + 1] for cell in row.cells}
    last = max(i for i, row in enumerate(rows) if i in numeric or row.filled[0] in labels)
    while last + 1 < len(rows) and len(rows[last + 1].filled) > 1 and grid.delimiter != " ":
        last += 1
    width = max(len(rows[i].filled) for i in numeric)
    heads = [i for i in range(numeric[0]) if len(rows[i].filled) >= max(2, width - 1)]
    if grid.delimiter == " ":
        heads = [i for i in heads if _labels_match(rows[i], rows[numeric[0] :], width)]
    rows = rows[heads[-1] if heads else numeric[0] : last + 1]
    margin = min(row.cells.index(row.filled[0]) for row in rows)
    return [Row(line, cells[margin:]) for line, cells in rows]


def _has_values(row: Row) -> bool:
    rest = row.cells[row.cells.index(row.filled[0]) + 1 :]
    numbers = sum(map(is_number, rest))
    return bool(rest or not row.cells[0]) and (
        2 * numbers >= max(1, sum(cell not in BLANKS for cell in rest))
        or (is_number(row.filled[0]) and all(map(_is_value, rest)))
    )


def _labels_match(head: Row, body: list[Row], width: int) -> bool:
    """Split at spaces, a title has as many cells as words: it is a header only if it fits."""
    if all(is_number(row.cells[0]) for row in body):
        return len(head.cells) == width and not headings.rate_unit(" ".join(head.cells))
    return body[0].cells[0] in head.cells


class Matrix(NamedTuple):
    """`sources` and `targets` are empty where there are no labels."""

    grid: Grid
    top: Row
    sources: list[str]
    targets: list[str]
    rows: list[Row]

    def read(self, implied_unit: float | None, demands: Demands) -> None:
        grid, top = self.grid, self.top.line
        demands.begin(grid.place)
        sources = self.sources or self.targets or unlabelled(demands, len(self.rows), top)
        spelled = {name.casefold(): name for name in sources} | {name: name for name in sources}
        targets = [spelled.get(t) or spelled.get(t.casefold(), t) for t in self.targets or sources]
        if odd := [name for name in (*sources, *targets) if (name in sources) != (name in targets)]:
            message = f"`{odd[0]}` heads a row or a column of this matrix, but not both"
            grid.place.warn("labels", message, "check its spelling", top, odd[0])
        stated = headings.rate_unit(" ".join([grid.title(top), self.top.cell(0)])) or implied_unit
        unit, slot = demands.unit(stated, top), demands.slot(None, top)
        columns = [demands.node(name, top) for name in targets]
        numerals = Numerals(grid, ((row.line, cell) for row in self.rows for cell in row.cells))
        for name, (line, cells) in zip(sources, self.rows, strict=True):
            missing = len(targets) - len(cells)
            # Spaces cannot mark an empty cell, so a short row there could be short at either end.
            if missing < 0 or (missing and grid.delimiter == " "):
                message = f"this row has {len(cells)} values, and the matrix {len(targets)} columns"
                raise grid.place.error(message, "give one value for each node", line)
            cells = cells + [""] * missing
            if name in targets and cells[targets.index(name)].lower() in _CROSSED_OUT:
                cells[targets.index(name)] = ""
            gbps = np.array(numerals.read_all(cells, line)) * unit
            demands.add_many(slot, demands.node(name, line), columns, gbps, line)


def find_matrix(grid: Grid) -> Matrix | None:
    rows = _rows(grid)
    if len(rows) < 2:
        return None
    top, width = rows[0], max(len(row.cells) for row in rows)
    side = [row.cell(0) for row in rows[1:]]
    by_number = _has_numbers_as_labels(rows)
    has_top = by_number or not all(map(_is_value, top.cells[1:]))
    has_top |= len(rows) == width + 1 and len(set(top.cells)) == width and all(top.cells)
    has_side = by_number or not all(map(_is_value, side)) or (has_top and not top.cell(0))
    has_side |= not has_top and width == len(rows) + 1 and _counts([top.cell(0), *side])
    body = rows[has_top:]
    targets = top.cells if has_top else []
    if has_top and has_side and not (len(targets) == width - 1 and targets[0] in side):
        targets = targets[1:]
    if targets and headings.is_total(targets[-1]):
        targets = targets[:-1]
        body = [Row(line, cells[: has_side + len(targets)]) for line, cells in body]
    sources = [row.cell(0) for row in body] if has_side else []
    if not _is_square(sources, targets, len(body), len(targets) or width - has_side):
        return None
    return Matrix(grid, top, sources, targets, [Row(n, cells[has_side:]) for n, cells in body])


def _has_numbers_as_labels(rows: list[Row]) -> bool:
    """A symmetric matrix with an empty diagonal also has the same first row and first column."""
    top, side = rows[0].cells, [row.cell(0) for row in rows[1:]]
    if is_number(top[0]) or not all(side) or len(set(side)) < len(side):
        return False
    if sorted(cell for cell in top[1:] if not headings.is_total(cell)) != sorted(side):
        return False
    return _counts(side) or any(row.cell(i) not in BLANKS for i, row in enumerate(rows))


def _counts(labels: list[str]) -> bool:
    return labels in (list(numbered(len(labels))), [str(i) for i in range(len(labels))])


def _is_square(sources: list[str], targets: list[str], rows: int, columns: int) -> bool:
    """With labels on both sides, a node that sends or receives nothing may lack a row or column."""
    if sources and targets:
        shared = {name.casefold() for name in sources} & {name.casefold() for name in targets}
        return 2 * len(shared) >= min(rows, columns) > 0
    return rows == columns > 1


def unlabelled(demands: Demands, size: int, line: int) -> list[str]:
    """The nodes of a matrix that does not name them."""
    names = demands.options.topology_nodes()
    if names and len(names) != size:
        message = f"this matrix has {size} rows and no labels, and the topology {len(names)} nodes"
        raise demands.place.error(message, "label its rows and columns", line, code="shape")
    if not demands.nodes.names:
        taken = "those of the topology, in order" if names else "numbered from 1"
        message = f"this matrix has no labels: its nodes are {taken}"
        demands.place.remark("labels", message, line=line)
    return names or list(numbered(size))
