"""Rows of cells, from a delimited text or from a sheet."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from itertools import chain, islice, zip_longest
from typing import NamedTuple

from wdmdsl.formats import headings
from wdmdsl.formats.document import Document
from wdmdsl.formats.failed_cells import is_failure
from wdmdsl.formats.place import Place, clean
from wdmdsl.ir import Diagnostic, InputError
from wdmdsl.ir.limits import MAX_FILE_ERRORS

#: A header is looked for among this many rows that are not empty.
_HEAD_ROWS = 40
#: Those that seldom occur by accident come first.
_DELIMITERS = "\t;|,"


class Row(NamedTuple):
    """Cleaned cells, without the empty ones at the end."""

    line: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


class Header(NamedTuple):
    """`title` is the text above it."""

    row: Row
    roles: list[str | None]
    title: str

    def columns(self, role: str) -> list[int]:
        return [index for index, found in enumerate(self.roles) if found == role]

    def slot_columns(self) -> list[int]:
        """A date comes before the time of day, whichever column is first."""
        return sorted(self.columns("slot"), key=lambda i: "date" not in self.row.cell(i).lower())


class Grid:
    """`rows` can be called again and again, so that a large text is never held as cells."""

    def __init__(
        self, place: Place, raw: Callable[[], Iterable[Row]], delimiter: str = "", label: str = ""
    ) -> None:
        self.place, self._raw, self.delimiter, self.label = place, raw, delimiter, label

    def rows(self, after: int = 0) -> Iterator[Row]:
        """The rows below line `after` that are not empty."""
        for line, cells in self._raw():
            if line <= after:
                continue
            if not _is_tidy(cells):
                cells = [clean(cell) for cell in cells]
            end = len(cells)
            while end and not cells[end - 1]:
                end -= 1
            if end:
                yield Row(line, cells[:end])

    @cached_property
    def head(self) -> list[Row]:
        return list(islice(self.rows(), _HEAD_ROWS))

    def title(self, above: int) -> str:
        return " ".join([self.label, *(c for r in self.head if r.line < above for c in r.cells)])

    def header(self, *roles: str) -> Header | None:
        """The first row that has a column for each of these roles."""
        for row in self.head:
            found = [headings.role(cell) for cell in row.cells]
            if all(role in found for role in roles):
                return Header(self.with_units(row), found, self.title(row.line))
        return None

    def with_units(self, header: Row) -> Row:
        """The header, joined with the row below it if that gives the columns' units."""
        below = next((row for row in self.head if row.line > header.line), None)
        if below is None:
            return header
        units = [cell if headings.is_unit(cell) else "" for cell in below.cells]
        if not all(headings.is_unit(cell) or cell in ("", "-") for cell in below.cells):
            return header
        cells = (" ".join(both).strip() for both in zip_longest(header.cells, units, fillvalue=""))
        return Row(below.line, list(cells)[: len(header.cells)])

    def body(self, header: Row) -> Iterator[Row]:
        """The rows under a header, without comments and repeats of the header."""
        for row in self.rows(header.line):
            first = row.cells[0]
            comment = first.startswith("#") and (len(row.cells) == 1 or first[1:2] in ("", " "))
            if (not comment or is_failure(first)) and row.cells != header.cells:
                yield row

    def visit(self, header: Row, take: Callable[[Row], None], ends: Iterable[int] = ()) -> None:
        """Give each row of data to `take`, and report the errors of all rows at once.

        Rows of totals are left out. A row that has a value in each of the columns `ends` is data,
        unless the word for a total stands elsewhere: a node may be called Total.
        """
        errors: list[Diagnostic] = []
        totals: list[Row] = []
        footer: list[Row] = []
        ends = tuple(ends)
        for row in self.body(header):
            if _is_total(row, ends):
                totals.append(row)
            elif _is_prose(row) and len(header.filled) > 1:
                footer.append(row)
            else:
                for pending in (*footer, row):
                    try:
                        self._check_width(pending, header)
                        take(pending)
                    except InputError as error:
                        errors += error.diagnostics
                footer.clear()
            if len(errors) >= MAX_FILE_ERRORS:
                break
        if errors:
            raise InputError(*errors[:MAX_FILE_ERRORS])
        if totals:
            self.place.remark("totals", "rows of totals are left out", line=totals[0].line)
        if footer:
            message = "the text below the table is left out"
            self.place.warn("footer", message, "if it is data, complete it", footer[0].line)

    def _check_width(self, row: Row, header: Row) -> None:
        if len(row.cells) > len(header.cells):
            message = f"this row has {len(row.cells)} cells, and the header {len(header.cells)}"
            quote = "put quotes around a number or a name that holds a comma"
            mend = quote if self.delimiter == "," else "head each column"
            raise self.place.error(message, mend, row.line)


def _is_tidy(cells: list[str]) -> bool:
    """Whether cleaning would change nothing, which is far quicker to ask of a whole row."""
    row = f",{','.join(cells)},"
    if not (row.isascii() and row.isprintable()):
        return False
    return " " not in row or not (" ," in row or ", " in row or "  " in row)


def _is_total(row: Row, ends: tuple[int, ...]) -> bool:
    first = row.cells[0] or row.filled[0]
    if ends and all(map(row.cell, ends)):
        all_totals = all(headings.is_total(row.cells[i]) for i in ends)
        return headings.is_total(first) and (row.cells.index(first) not in ends or all_totals)
    return any(map(headings.is_total, islice(filter(None, row.cells), 3)))


def _is_prose(row: Row) -> bool:
    return len(row.cells) == 1 and re.match(r"\W*[^\W\d]{2}", row.cells[0]) is not None


def text_grid(document: Document) -> Grid:
    """The rows of a text, split at the delimiter that it uses."""
    sample = [line for line in islice(document.lines(), 5 * _HEAD_ROWS) if line.strip()]
    stated = re.fullmatch(r'(?i)"?sep=([^\w"\n])"?\s*', sample[0]) if sample else None
    grids = {
        delimiter: Grid(document, partial(_split, document, delimiter), delimiter)
        for delimiter in (stated[1] if stated else _DELIMITERS + " ")
    }
    counts = {mark: sum(mark in line.strip() for line in sample) for mark in grids}
    for mark in (mark for mark in grids if counts[mark] and mark != " "):
        try:
            if grids[mark].header("source", "target"):
                return grids[mark]
        except InputError:
            continue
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
            if cells and cells[-1].endswith("\0"):
                if cells != ["\0"] or reader.line_num > line + 1:
                    raise csv.Error
                return
            if not (line == 0 and cells and cells[0].lower().startswith("sep=")):
                yield Row(line + 1, cells)
            line = reader.line_num
    except csv.Error:
        message = "a cell in this row never ends"
        raise document.error(message, "close its quotation mark", line + 1) from None
