"""Rows of cells, from a delimited text or from a sheet."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from wdmdsl.formats.files.place import Place, clean, is_failure
from wdmdsl.formats.vocabulary.headings import is_total
from wdmdsl.ir import Diagnostic, InputError
from wdmdsl.ir.limits import MAX_FILE_ERRORS

#: A header is looked for among this many rows that are not empty.
HEAD_ROWS = 40
#: A lone cell that lies more rows than this below a table is no part of it.
_FAR = 20


class Row(NamedTuple):
    """Cleaned cells, without the empty ones at the end."""

    line: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def is_comment(self) -> bool:
        first = self.cells[0]
        marked = first[:1] == "#" and (len(self.cells) == 1 or first[1:2] in ("", " "))
        return marked and not is_failure(first)


@dataclass(frozen=True, eq=False)
class Grid:
    """`raw` can be called again and again, so that a large text is never held as cells."""

    place: Place
    raw: Callable[[], Iterable[Row]]
    delimiter: str = ""
    sheet: str = ""
    #: Where a sheet or a text holds several tables: the name of this one, and its lines.
    section: str = ""
    lines: range = range(sys.maxsize)

    @property
    def label(self) -> str:
        return self.section or self.sheet

    def rows(self, after: int = 0) -> Iterator[Row]:
        """The rows below line `after` that are not empty."""
        first, stop = max(after + 1, self.lines.start), self.lines.stop
        for row in self.raw():
            if row.line >= stop:
                return
            if row.line >= first and (row := tidied(row)).cells:
                yield row

    @cached_property
    def head(self) -> list[Row]:
        return list(islice(self.rows(), HEAD_ROWS))

    def title(self, above: int) -> list[str]:
        """The sheet's name, and the texts above a line."""
        rows = (row for row in self.head if row.line < above)
        whole = self.delimiter == " "
        texts = (text for row in rows for text in ([" ".join(row.cells)] if whole else row.cells))
        return list(filter(None, [self.sheet, *texts]))

    def body(self, top: Sequence[Row]) -> Iterator[Row]:
        """The rows under those of a header, without comments and repeats of the header."""
        repeats = [row.cells for row in top]
        return (r for r in self.rows(top[-1].line) if not (r.cells in repeats or r.is_comment))

    def visit(
        self,
        top: Sequence[Row],
        take: Callable[[Row], None],
        ends: Sequence[int] = (),
        is_data: Callable[[str], bool] = lambda text: False,
    ) -> int:
        """Give each row of data to `take` and count it. The errors of all rows come at once.

        Rows of totals are left out. A row that has a value in each of the columns `ends` is data,
        unless the word for a total stands elsewhere: a node may be called Total. A lone text at
        the end is a footer, unless it `is_data`.
        """
        errors: list[Diagnostic] = []
        totals: list[Row] = []
        footer: list[Row] = []
        aside: list[Row] = []
        width, count, last = max(len(row.cells) for row in top), 0, top[-1].line
        for row in self.body(top):
            if len(row.cells) > width and (not row.cells[width] or not any(row.cells[:width])):
                aside.append(Row(row.line, row.cells[width:]))
                if not (row := tidied(Row(row.line, row.cells[:width]))).cells:
                    continue
            if _is_total(row, ends):
                totals.append(row)
            elif width > 1 and _is_lone(row, last) and not is_data(row.filled[0]):
                footer.append(row)
            else:
                for pending in (*footer, row) if footer else (row,):
                    try:
                        if len(pending.cells) > width:
                            raise self._too_wide(pending, width)
                        take(pending)
                    except InputError as error:
                        errors += error.diagnostics
                count, last = count + len(footer) + 1, row.line
                footer.clear()
            if len(errors) >= MAX_FILE_ERRORS:
                break
        if errors:
            raise InputError(*errors[:MAX_FILE_ERRORS])
        if totals:
            self.place.remark("totals", "rows of totals are left out", line=totals[0].line)
        self.report_outside(footer, "below")
        self.report_outside(aside, "beside")
        return count

    def report_outside(self, rows: Sequence[Row], where: str) -> None:
        for row in rows[:1]:
            message = f"the text {where} the table is left out"
            mend = "if it is data, make it part of the table"
            self.place.warn("footer", message, mend, row.line, row.filled[0])

    def _too_wide(self, row: Row, width: int) -> InputError:
        message = f"this row has {len(row.cells)} cells, and the header {width}"
        quote = "put quotes around a number or a name that holds a comma"
        mend = quote if self.delimiter == "," else "head each column"
        return self.place.error(message, mend, row.line)


def tidied(row: Row) -> Row:
    # Whether cleaning would change nothing is far quicker to ask of a whole row.
    text = f",{','.join(row.cells)},"
    spaced = " " in text and (" ," in text or ", " in text or "  " in text)
    if spaced or not (text.isascii() and text.isprintable()):
        row = Row(row.line, [clean(cell) for cell in row.cells])
    end = len(row.cells)
    while end and not row.cells[end - 1]:
        end -= 1
    return row if end == len(row.cells) else Row(row.line, row.cells[:end])


def _is_total(row: Row, ends: Sequence[int]) -> bool:
    first = row.cells[0] or row.filled[0]
    if ends and all(map(row.cell, ends)):
        return is_total(first) and (
            row.cells.index(first) not in ends or all(is_total(row.cells[i]) for i in ends)
        )
    return any(map(is_total, islice(filter(None, row.cells), 3)))


def _is_lone(row: Row, previous: int) -> bool:
    if len(row.cells) == 1 and re.match(r"\W*[^\W\d]{2}", row.cells[0]):
        return True
    return row.line > previous + _FAR and len(row.filled) == 1
