"""Splits a text into cells, at the delimiter that it uses."""

import csv
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice

from wdmdsl.formats.files.document import Document
from wdmdsl.formats.tables.grid import HEAD_ROWS, Grid, Row
from wdmdsl.formats.tables.header import pair_header
from wdmdsl.formats.tables.node_table import node_header
from wdmdsl.ir import InputError

#: Those that seldom occur by accident come first.
_DELIMITERS = "\t;|,"


def text_grid(document: Document) -> Grid:
    sample = [line for line in islice(document.lines(), 5 * HEAD_ROWS) if line.strip()]
    stated = re.fullmatch(r'(?i)"?sep=([^\w"\n])"?\s*', sample[0]) if sample else None
    grids = {
        delimiter: Grid(document, partial(_split, document, delimiter), delimiter)
        for delimiter in (stated[1] if stated else _DELIMITERS + " ")
    }
    counts = {mark: sum(mark in line.strip() for line in sample) for mark in grids}
    for mark in (mark for mark in grids if counts[mark] and mark != " "):
        try:
            if pair_header(grids[mark]) or node_header(grids[mark]):
                return grids[mark]
        except InputError:
            continue
    sample = [line for line in sample if not line.startswith("# ")] or sample
    tail = sample[len(sample) // 2 :]
    if " " in grids and _is_spaced_matrix(sample):
        return grids[" "]
    for mark in grids:
        if 2 * sum(mark in line.strip(" \n") for line in tail) > len(tail) - 1:
            return grids[mark]
    return grids[max(counts, key=lambda mark: counts[mark] if mark != " " else 0.5)]


def _is_spaced_matrix(lines: list[str]) -> bool:
    """Whether lines are a square of numbers between any mix of spaces and tabs."""
    rows = [line.split() for line in lines if re.fullmatch(r"[\s0-9.eE+-]+", line)]
    return len(rows) == len(lines) and all(len(row) == len(rows) for row in rows)


def _split(document: Document, delimiter: str) -> Iterator[Row]:
    lines: Iterable[str] = document.lines()
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    # An extra line shows a quote that is never closed: it would swallow this line too.
    reader = csv.reader(chain(lines, ["\0"]), delimiter=delimiter, skipinitialspace=True)
    line = 0
    try:
        for cells in reader:
            if cells and "\0" in cells[-1]:
                if cells != ["\0"] or reader.line_num > line + 1:
                    raise csv.Error
                return
            if line or not (cells and cells[0].lower().startswith("sep=")):
                yield Row(line + 1, cells)
            line = reader.line_num
    except csv.Error:
        message = "a cell in this row never ends"
        raise document.error(message, "close its quotation mark", line + 1) from None
