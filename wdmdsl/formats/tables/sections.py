"""Cuts a text or a sheet into the tables that stand one below the other in it."""

import re
import sys
from collections.abc import Iterator
from dataclasses import replace

from wdmdsl.formats.tables.grid import HEAD_ROWS, Grid, Row, tidied
from wdmdsl.formats.tables.header import Header, could_be_header
from wdmdsl.formats.tables.numerals import is_figure
from wdmdsl.formats.vocabulary.headings import parse

_RUN = 3
_FIGURE = re.compile(r"(?m)^\d")


def sections(grid: Grid) -> list[Grid]:
    """Each is named by its title, or else by its number from 1."""
    starts = [0, *_starts(grid)]
    if len(starts) == 1:
        return [grid]
    found: list[Grid] = []
    for start, stop in zip(starts, [*starts[1:], sys.maxsize], strict=True):
        section = replace(grid, lines=range(start, stop))
        titles = [row.filled[0].strip("#:[] ") for row in section.head[:3] if _is_title(row)]
        name = titles[0] if titles and _is_title(section.head[0]) else ""
        taken = not name or any(other.section == name for other in found)
        found.append(replace(section, section=str(len(found) + 1) if taken else name))
    return found


def _is_title(row: Row) -> bool:
    return len(row.filled) == 1 or row.is_comment


def _starts(grid: Grid) -> Iterator[int]:
    """The first line of each table after the first, its title included."""
    header: list[str] = []
    #: What may be the top of a matrix, if the next row bears it out: its start, and its labels.
    matrix: tuple[int, list[str]] | None = None
    has_data = False
    for titles, apart, row in _rows_of_note(grid):
        start, figures = (titles or [row])[0].line, any(map(is_figure, row.filled[1:]))
        if matrix and figures and row.filled[0] in matrix[1]:
            yield matrix[0]
        matrix = None
        if _is_header(grid, row):
            # A header that is merely repeated, as on each page, starts nothing.
            if has_data and (row.cells != header or not all(title.is_comment for title in titles)):
                has_data = False
                yield start
            header = row.cells
        elif has_data and apart and not figures and len(row.cells) > 2:
            matrix = start, row.cells
        else:
            # A title such as `Version, 3` is no table, but rows of several figures are a matrix.
            several = sum(map(is_figure, row.cells)) > 1 and not could_be_header(row)
            has_data = has_data or several or bool(header)


def _rows_of_note(grid: Grid) -> Iterator[tuple[list[Row], bool, Row]]:
    """Each row of several cells with the titles before it, and whether it stands apart.

    Of a run of rows with figures, only the first few: that passes over most of a long table.
    """
    titles: list[Row] = []
    apart, previous, run = False, 0, 0
    for line, cells in grid.raw():
        apart, previous = apart or line > previous + 1, line
        numeric = len(cells) > 1 and cells[0] and (cells[-1][:1].isdigit() or _has_figure(cells))
        run = run + 1 if numeric and not (apart or titles) else 0
        if run > _RUN:
            continue
        if not (row := tidied(Row(line, cells))).cells:
            apart = True
        elif _is_title(row) and not _is_header(grid, row):
            titles = [*titles[-_RUN:], row] if apart else [row]
        else:
            yield titles, apart or bool(titles), row
            titles, apart = [], False


def _has_figure(cells: list[str]) -> bool:
    return _FIGURE.search("\n".join(cells)) is not None


def _is_header(grid: Grid, row: Row) -> bool:
    """Of a table of pairs or of nodes. A row of data may join `Site A` and `Site B`."""
    if not could_be_header(row):
        return False
    header = Header(grid, [Row(row.line, row.cells[:HEAD_ROWS])])
    if header.columns("source") and header.columns("target"):
        kinds = "source gbps km length traffic"
        return header.named("source") is not None or any(parse(c).of(kinds) for c in row.filled)
    keys = header.columns("name") + header.columns("id")
    return bool(keys and (header.columns("lat") or (header.columns("id") and len(keys) > 1)))
