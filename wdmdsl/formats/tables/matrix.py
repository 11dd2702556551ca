"""Square matrices of traffic or of distances, with or without labels."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wdmdsl.formats.demands import Demands
from wdmdsl.formats.network import Network
from wdmdsl.formats.network_builder import NetworkBuilder
from wdmdsl.formats.tables.grid import Grid, Row, tidied
from wdmdsl.formats.tables.header import Column, Header
from wdmdsl.formats.tables.lengths import Lengths
from wdmdsl.formats.tables.numerals import Numerals, is_figure
from wdmdsl.formats.tables.traffic.rates import Rates, written_units
from wdmdsl.formats.vocabulary.headings import Heading, is_total, parse
from wdmdsl.formats.vocabulary.meanings import RATES, other_quantity
from wdmdsl.formats.vocabulary.words import BLANKS
from wdmdsl.ir.limits import MAX_NODES
from wdmdsl.traffic.series import numbered

_COMMENT = re.compile(r"(#|%|//)(\s|$)|[#%]{2}")
#: What people write on the diagonal.
_CROSSED_OUT = ("x", "n/a", "na", "\\", "/")
_NO_LINK = (*BLANKS, *_CROSSED_OUT, "inf", "∞")


def _is_value(cell: str) -> bool:
    return cell in BLANKS or is_figure(cell)


def _axis(grid: Grid) -> str:
    """A word such as `From` in a column of its own, before the labels of the rows."""
    words = {row.cell(0) for row in grid.head if any(map(is_figure, row.cells[2:]))} - {""}
    word = words.pop() if len(words) == 1 else ""
    return word if len(parse(word).of("source target")) == 1 else ""


def _edge(rows: list[Row]) -> int:
    """What lies beyond two empty columns is no part of the matrix."""
    used = {index for row in rows if row.filled[1:] for index, cell in enumerate(row.cells) if cell}
    return 1 + next((index for index in sorted(used) if used.isdisjoint((index + 1, index + 2))), 0)


def _rows(grid: Grid) -> list[Row]:
    """The rows of the matrix: no title, no text around it, no totals, no empty columns."""
    rows: list[Row] = []
    for row in grid.rows():
        if len(rows) > MAX_NODES + 50:
            return []
        if not _COMMENT.match(row.filled[0]) and not (rows and is_total(row.filled[0])):
            rows.append(row)
    edge = _edge(rows)
    start = bool(_axis(grid))
    cuts = (tidied(Row(row.line, row.cells[start:edge])) for row in rows)
    rows = [row for row in cuts if row.cells]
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
    numbers = sum(map(is_figure, rest))
    return bool(rest or not row.cells[0]) and (
        2 * numbers >= max(1, sum(cell.lower() not in _NO_LINK for cell in rest))
        or (is_figure(row.filled[0]) and all(map(_is_value, rest)))
    )


def _labels_match(head: Row, body: list[Row], width: int) -> bool:
    """Split at spaces, a title has as many cells as words: it is a header only if it fits."""
    if all(is_figure(row.cells[0]) for row in body):
        return len(head.cells) == width and not parse(" ".join(head.cells)).of("gbps")
    return body[0].cells[0] in head.cells


class Matrix(NamedTuple):
    """`side` and `across` are its labels, and are empty where it has none."""

    grid: Grid
    top: Row
    side: list[str]
    across: list[str]
    rows: list[Row]

    @property
    def corner(self) -> str:
        first = self.top.cell(0)
        own = first if self.side and self.across and first not in self.across[:1] else ""
        return f"{_axis(self.grid)} {own}".strip()

    @property
    def title(self) -> list[str]:
        return self.grid.title(self.top.line)

    @property
    def has_empty_diagonal(self) -> bool:
        return not any(row.cell(index).strip("0.,-") for index, row in enumerate(self.rows))

    def holds_distances(self, file_name: str) -> bool:
        """By the first to tell: its cells, its corner, its title, or the name of its file."""
        if not (self.has_empty_diagonal or (self.side and self.across)):
            return False
        written = written_units(cell for row in self.rows[:2] for cell in row.cells)
        own = [f"({text})" for text in (*written, self.corner)]
        for headings in ([*map(parse, texts)] for texts in (own, self.title, [file_name])):
            if any(heading.of(f"{RATES} data traffic") for heading in headings):
                return False
            # With a unit of traffic, `Long distance network` is only a name.
            if any(
                h.is_known or not self.grid.place.options.unit for h in headings if _is_length(h)
            ):
                return True
        return False

    def read(self, implied_unit: str, demands: Demands) -> None:
        place, top = self.grid.place, self.top.line
        demands.begin(place)
        labels = self.side or self.across or unlabelled(demands, len(self.rows), top)
        side, across = self._labels(labels)
        header, odd = Header(self.grid, [self.top]), []
        if not parse(" ".join([self.corner, *self.title])).of("gbps"):
            # A title that is no more than a heading, such as `Latency`, is that of all cells.
            odd = [
                text for text in self.title if parse(text).is_known and other_quantity(parse(text))
            ]
            header.title.append(implied_unit)
        name = " ".join([*odd[:1], self.corner]).strip()
        cells = [(row.line, cell) for row in self.rows for cell in row.cells]
        rates = Rates(header, demands, cells, written_units(cell for _, cell in cells[:1000]))
        slot, columns = demands.slot(None, top), [Column(0, name, name)] * len(across)
        others, by_target = [demands.node(label, top) for label in across], self._rows_are_targets()
        for label, line, values in self._filled(side, across):
            gbps, own = np.array(rates.row(values, columns, line)), demands.node(label, line)
            sources, targets = (others, own) if by_target else (own, others)
            demands.add_many(slot, sources, targets, gbps, line)
        layout = f"a matrix with a row for each {'target' if by_target else 'source'}"
        place.tell(layout, f"traffic {rates.described}", f"{len(side)} rows")

    def network(self) -> Network:
        """A link for each length above zero."""
        place, builder = self.grid.place, NetworkBuilder(self.grid.place)
        side, across = self._labels(self.side or self.across or list(numbered(len(self.rows))))
        for name in dict.fromkeys([*side, *across]):
            builder.node(name, self.top.line)
        cells = [(row.line, cell) for row in self.rows for cell in row.cells]
        numerals, column = Numerals(self.grid, cells), Column(0, self.corner, self.corner)
        lengths = Lengths(Header(self.grid, [self.top]), column, ((cell, "") for _, cell in cells))
        step = -1 if place.options.directed and self._rows_are_targets() else 1
        for label, line, values in self._filled(side, across):
            for other, cell in zip(across, values, strict=True):
                if cell.lower() not in _NO_LINK and (km := lengths.km(numerals, cell, line)):
                    source, target = (label, other)[::step]
                    builder.link(source, target, line, both=False, length_km=km)
        if not place.options.directed:
            builder.pair_up(quietly=True)
        place.tell(f"a matrix of lengths {lengths.described}", f"{len(side)} rows")
        return builder.network()

    def _labels(self, side: list[str]) -> tuple[list[str], list[str]]:
        place = self.grid.place
        spelled = {name.casefold(): name for name in side} | {name: name for name in side}
        across = [spelled.get(t) or spelled.get(t.casefold(), t) for t in self.across or side]
        if odd := [name for name in (*side, *across) if (name in side) != (name in across)]:
            message = f"`{odd[0]}` heads a row or a column of this matrix, but not both"
            place.warn("labels", message, "check its spelling", self.top.line, odd[0])
        below = (row for row in self.grid.rows(self.rows[-1].line) if not is_total(row.filled[0]))
        self.grid.report_outside([r for r in below if not _COMMENT.match(r.filled[0])], "below")
        edge = _edge(rows := list(self.grid.rows()))
        beside = (Row(row.line, row.cells[edge:]) for row in rows if row.line >= self.top.line)
        self.grid.report_outside([row for row in beside if row.cells], "beside")
        return side, across

    def _filled(self, side: list[str], across: list[str]) -> Iterator[tuple[str, int, list[str]]]:
        """Each row's label and line, and a cell for each column."""
        for name, (line, cells) in zip(side, self.rows, strict=True):
            missing = len(across) - len(cells)
            # Spaces cannot mark an empty cell, so a short row there could be short at either end.
            if missing < 0 or (missing and self.grid.delimiter == " "):
                message = f"this row has {len(cells)} values, and the matrix {len(across)} columns"
                raise self.grid.place.error(message, "give one value for each node", line)
            cells = cells + [""] * missing
            if name in across and cells[across.index(name)].lower() in _CROSSED_OUT:
                cells[across.index(name)] = ""
            yield name, line, cells

    def _rows_are_targets(self) -> bool:
        """A corner names the rows first, as in `To \\ From`. A lone `To` could head either."""
        place, corner = self.grid.place, self.corner
        if place.options.rows:
            return place.options.rows == "targets"
        for heading in map(parse, (corner, *self.title)):
            axes, nouns = heading.of("rows columns"), heading.of("source target")
            nouns = [term for term in nouns if len(term.text) > len("from")] or nouns
            if axes and len(axes) == len(nouns):
                return ("rows" in axes[0].kinds) == ("target" in nouns[0].kinds)
        # An arrow may say which is which: `To → From ↓`.
        if arrow := re.search("[↓⇓▼]", corner):
            before = corner[: arrow.start()].strip() and not corner.startswith(("→", "⇒", "►"))
            ends = parse(corner[: arrow.start()]).ends[-1:] if before else []
            return (ends or parse(corner[arrow.end() :]).ends[:1]) == ["target"]
        # A word over the labels names the columns.
        last = parse("".join(self.title[-1:]))
        over = [] if last.beyond("source target place gbps") else last.ends
        ends = parse(corner).ends + over
        if len(set(ends)) == 2:
            return ends[0] == "target"
        if ends == (["source"] if over else ["target"]):
            word = self.title[-1] if over else corner
            message = f"`{word}` could head the rows of this matrix, or its columns"
            advice = "write `rows = targets` if the rows receive, and if they send"
            raise place.ask(message, advice, self.top.line, word, rows="sources")
        return False


def _is_length(heading: Heading) -> bool:
    """`Frankfurt a. M.` does not, and neither does `a 400 km ring`."""
    units = heading.of("km")
    plain = bool(units) and units[0].size == 1 and not heading.of("number")
    return bool(heading.of("length")) or plain or any(term.bracketed for term in units)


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
    if targets and is_total(targets[-1]):
        targets = targets[:-1]
        body = [Row(line, cells[: has_side + len(targets)]) for line, cells in body]
    sources = [row.cell(0) for row in body] if has_side else []
    if not _is_square(sources, targets, len(body), len(targets) or width - has_side):
        return None
    return Matrix(grid, top, sources, targets, [Row(n, cells[has_side:]) for n, cells in body])


def _has_numbers_as_labels(rows: list[Row]) -> bool:
    """A symmetric matrix with an empty diagonal also has the same first row and first column."""
    top, side = rows[0].cells, [row.cell(0) for row in rows[1:]]
    if is_figure(top[0]) or not all(side) or len(set(side)) < len(side):
        return False
    if sorted(cell for cell in top[1:] if not is_total(cell)) != sorted(side):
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
