"""Cuts a text or a sheet into the tables that stand one below the other in it."""

import sys
from collections.abc import Iterator
from dataclasses import replace

from wdmdsl.formats.tables.grid import Grid, Row, tidied
from wdmdsl.formats.tables.header import Header, could_be_header
from wdmdsl.formats.tables.numerals import is_figure
from wdmdsl.formats.vocabulary.headings import parse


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
    titles: list[Row] = []
    labels: tuple[int, list[str]] | None = None
    has_data, gap, previous = False, False, 0
    for raw in grid.raw():
        gap, previous = gap or raw.line > previous + 1, raw.line
        # This passes over nearly all rows of a long table.
        plain = has_data and not (gap or titles or labels) and len(raw.cells) > 1
        if plain and raw.cells[0] and any(cell[:1].isdigit() for cell in raw.cells[1:]):
            continue
        if not (row := tidied(raw)).cells:
            gap = True
        elif _is_title(row) and not _is_header(grid, row):
            titles = [*titles[-5:], row] if gap else [row]
        else:
            figures = [cell for cell in row.filled if is_figure(cell)]
            if labels and figures and row.filled[0] in labels[1]:
                yield labels[0]
            start, labels = (titles or [row])[0].line, None
            if _is_header(grid, row):
                titled = any(not title.is_comment for title in titles)
                if has_data and (row.cells != header or titled):
                    has_data = False
                    yield start
                header = header if has_data or (header and not titles and not gap) else row.cells
            else:
                if has_data and (gap or titles) and not figures and len(row.cells) > 2:
                    labels = start, row.cells
                has_data = has_data or bool(header or figures[1:])
            titles, gap = [], False


def _is_header(grid: Grid, row: Row) -> bool:
    """Of a table of pairs or of nodes. A row of data may join `Site A` and `Site B`."""
    if not could_be_header(row):
        return False
    header = Header(grid, [row])
    if header.columns("source") and header.columns("target"):
        kinds = "source gbps km length traffic"
        return header.named("source") is not None or any(parse(c).of(kinds) for c in row.filled)
    keys = header.columns("name") + header.columns("id")
    return bool(keys and (header.columns("lat") or (header.columns("id") and len(keys) > 1)))
