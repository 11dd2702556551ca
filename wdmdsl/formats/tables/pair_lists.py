"""Lists of pairs whose header does not have a source and a target."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import dropwhile

from wdmdsl.formats.tables.grid import Grid, Row, tidied
from wdmdsl.formats.tables.header import ENDS, Header, first_header, pair_header
from wdmdsl.formats.tables.numerals import is_figure
from wdmdsl.formats.vocabulary.headings import is_total, parse

ARROW = re.compile(r"\s*(?:(?<![<-])-*>|(?<!<)=>|→| to |_to_| nach | vers )\s*", re.IGNORECASE)
#: These also occur inside names, so they count only where something else speaks for a pair.
JOINERS = [re.compile(joiner) for joiner in (r" [-–/] ", r"[-–]+", r"_+", r"[:/|]")]
#: A figure that may as well head a column: a year of a forecast, or the rate of circuits.
_LIKE_A_HEADING = re.compile(r"20[2-5]\d|.*[A-Za-z].*")


def implied_header(grid: Grid, third: str) -> Header | None:
    """For rows of two names and perhaps a figure, under nothing but a title and counts."""
    rows = [row for row in grid.head if not row.is_comment]
    rows = list(dropwhile(partial(_is_title, grid), rows))
    counts = [row for row in rows[:2] if len(row.cells) < len(rows[-1].cells)]
    if not all(cell.isdecimal() for row in counts for cell in row.cells):
        return None
    rows = rows[len(counts) :]
    width = len(rows[0].cells) if rows else 0
    if width not in (2, 3) or not all(len(row.filled) == len(row.cells) == width for row in rows):
        return None
    if not all(is_figure(cell) for row in rows for cell in row.cells[2:]):
        return None
    # Unknown headings could pass for a row, but would not occur again.
    others = {cell for row in rows[1:] for cell in row.cells[:2]}
    like_a_header = width == 2 or _LIKE_A_HEADING.fullmatch(rows[0].cells[2])
    if like_a_header and not counts and others.isdisjoint(rows[0].cells[:2]):
        return None
    header = Header(grid, [Row((counts or rows)[0].line - 1, [*ENDS, third][:width]), *counts])
    header.title, header.line, header.implied = grid.title(rows[0].line), rows[0].line, True
    return header


def _is_title(grid: Grid, row: Row) -> bool:
    """Split at spaces, a title is known only by its unit."""
    if grid.delimiter != " " or len(row.cells) == 1:
        return len(row.cells) == 1 and not is_figure(row.cells[0])
    return not is_figure(row.cells[-1]) and bool(parse(" ".join(row.cells)).of("km length gbps"))


def split_header(grid: Grid) -> Header | None:
    """For a table with one column of pairs, such as `A -> B`, as if it had two."""
    header = None if grid.delimiter == " " else first_header(grid)
    for column in header.all if header else ():
        cells = [cell for cell in column.sample if not is_total(cell)]
        headed = not column.heading.beyond("route pairs circuit traffic name place source target")
        for joiner in (ARROW, *JOINERS[:2] * headed) if cells and not column.has_figures else ():
            if all(len(joiner.split(cell)) == 2 for cell in cells) and _recur(joiner, cells):
                assert header is not None
                return pair_header(_split(grid, header.line, column.position, joiner))
    return None


def _recur(joiner: re.Pattern[str], cells: list[str]) -> bool:
    """Whether the two parts are names of one kind, unlike those of `CKT-17`."""
    first, second = map(set, zip(*map(joiner.split, cells), strict=True))
    return joiner is ARROW or not first.isdisjoint(second)


def _split(grid: Grid, line: int, position: int, joiner: re.Pattern[str]) -> Grid:
    def rows() -> Iterator[Row]:
        for row in map(tidied, grid.raw()):
            ends = list(ENDS) if row.line == line else joiner.split(row.cell(position))
            ends = ends if len(ends) == 2 else [row.cell(position), ""]
            cells = [*row.cells[:position], *ends, *row.cells[position + 1 :]]
            yield Row(row.line, cells) if row.line >= line and row.cells[position:] else row

    return replace(grid, raw=rows)
