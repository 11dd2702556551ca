"""Rows of cells, from a delimited text or from a sheet."""

import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import dropwhile, islice, takewhile
from typing import NamedTuple

from wdmdsl.formats.files.place import Place, clean, is_failure

#: A header is looked for among this many rows that are not empty.
HEAD_ROWS = 40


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

    def untidied(self, after: int) -> Iterator[Row]:
        first, stop = max(after + 1, self.lines.start), self.lines.stop
        rows = dropwhile(lambda row: row.line < first, self.raw())
        return rows if stop == sys.maxsize else takewhile(lambda row: row.line < stop, rows)

    def rows(self, after: int = 0) -> Iterator[Row]:
        """The rows below line `after` that are not empty."""
        return (row for row in map(tidied, self.untidied(after)) if row.cells)

    @cached_property
    def head(self) -> list[Row]:
        return list(islice(self.rows(), HEAD_ROWS))

    def title(self, above: int) -> list[str]:
        """The sheet's name, and the texts above a line."""
        rows = (row for row in self.head if row.line < above)
        whole = self.delimiter == " "
        texts = (text for row in rows for text in ([" ".join(row.cells)] if whole else row.cells))
        return list(filter(None, [self.sheet, *texts]))

    def report_outside(self, rows: Sequence[Row], where: str) -> None:
        for row in rows[:1]:
            message = f"the text {where} the table is left out"
            mend = "if it is data, make it part of the table"
            self.place.warn("footer", message, mend, row.line, row.filled[0])


def is_tidy(cells: Iterable[str]) -> bool:
    """Whether cleaning would change nothing, which is far quicker to ask of many cells at once."""
    text = f"|{'|'.join(cells)}|"
    spaced = " " in text and (" |" in text or "| " in text or "  " in text)
    return not spaced and text.isprintable() and unicodedata.is_normalized("NFC", text)


def tidied(row: Row) -> Row:
    cells = row.cells if is_tidy(row.cells) else list(map(clean, row.cells))
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return Row(row.line, cells[:end])
