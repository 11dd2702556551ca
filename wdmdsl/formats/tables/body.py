"""The rows of data under a header, without the totals and the text around them."""

import re
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice

from wdmdsl.formats.tables.grid import Row, is_tidy, tidied
from wdmdsl.formats.tables.header import Header
from wdmdsl.formats.vocabulary.headings import is_total
from wdmdsl.ir import Diagnostic, InputError
from wdmdsl.ir.limits import MAX_FILE_ERRORS

#: A lone cell that lies more rows than this below a table is no part of it.
_FAR = 20
#: Rows are looked at in blocks, since most of a long table needs no look at single ones.
_BLOCK = 500


class Body:
    """A row with a value in each of the columns `ends` is data, even if one is called Total.

    A lone text at the end of the table is a footer, unless it is one of `names`.
    """

    def __init__(
        self, header: Header, ends: Sequence[int] = (), names: Container[str] = ()
    ) -> None:
        self._header, self._ends, self._names = header, ends, names
        self._width = max(len(row.cells) for row in header.top)
        self._last = header.top[-1].line
        self._totals: list[Row] = []
        self._footer: list[Row] = []
        self._aside: list[Row] = []

    def rows(self) -> list[Row]:
        rows: list[Row] = []
        self.visit_blocks(rows.extend)
        return rows

    def visit(self, take: Callable[[Row], None]) -> int:
        """Give each row to `take`, and count them. The errors of all rows come at once."""
        return self._visit(take, None)

    def visit_blocks(self, take: Callable[[list[Row]], None]) -> int:
        """The same with many rows at a time. A block with an error is taken again, row by row."""
        return self._visit(lambda row: take([row]), take)

    def _visit(self, take: Callable[[Row], None], many: Callable[[list[Row]], None] | None) -> int:
        errors: dict[Diagnostic, None] = {}
        count = 0
        for block in self._blocks():
            count += len(block)
            if many and max(len(row.cells) for row in block) <= self._width:
                with suppress(InputError):
                    many(block)
                    continue
            for row in block:
                try:
                    self._check_width(row)
                    take(row)
                except InputError as error:
                    errors |= dict.fromkeys(error.diagnostics)
                    if len(errors) >= MAX_FILE_ERRORS or error.diagnostics[0].code == "ambiguous":
                        raise InputError(*list(errors)[:MAX_FILE_ERRORS]) from None
        if errors:
            raise InputError(*errors)
        grid = self._header.grid
        if self._totals:
            grid.place.remark("totals", "rows of totals are left out", line=self._totals[0].line)
        grid.report_outside(self._footer, "below")
        grid.report_outside(self._aside, "beside")
        return count

    def _blocks(self) -> Iterator[list[Row]]:
        rows = self._header.grid.untidied(self._last)
        while block := list(islice(rows, _BLOCK)):
            if self._is_plain(block):
                self._last = block[-1].line
                yield block
            elif data := list(self._data(block)):
                yield data

    def _is_plain(self, block: list[Row]) -> bool:
        """Whether `_data` would pass all rows as they are."""
        cells = [row.cells for row in block]
        if self._footer or len(self._ends) < 2 or set(map(len, cells)) != {self._width}:
            return False
        keys = [{row[index] for row in cells} for index in (0, *self._ends)]
        repeats = {row.cells[0] for row in self._header.top}
        odd = (not key or key[0] == "#" or key in repeats or is_total(key) for key in chain(*keys))
        return not any(odd) and is_tidy(chain.from_iterable(cells))

    def _data(self, block: Iterable[Row]) -> Iterator[Row]:
        width = self._width
        for row in filter(self._header.is_below, map(tidied, block)):
            if len(row.cells) > width and (not row.cells[width] or not any(row.cells[:width])):
                self._aside.append(Row(row.line, row.cells[width:]))
                if not (row := tidied(Row(row.line, row.cells[:width]))).cells:
                    continue
            if self._is_total(row):
                self._totals.append(row)
            elif width > 1 and self._is_lone(row) and row.filled[0] not in self._names:
                self._footer.append(row)
            else:
                # What looked like a footer is a faulty row, since the table goes on.
                yield from (*self._footer, row)
                self._footer, self._last = [], row.line

    def _is_total(self, row: Row) -> bool:
        first, ends = row.cells[0] or row.filled[0], self._ends
        if not (ends and all(map(row.cell, ends))):
            return any(map(is_total, islice(filter(None, row.cells), 3)))
        is_end = is_total(first) and row.cells.index(first) in ends
        return all(is_total(row.cells[index]) for index in ends) if is_end else is_total(first)

    def _is_lone(self, row: Row) -> bool:
        if len(row.cells) == 1 and re.match(r"\W*[^\W\d]{2}|\W+$", row.cells[0]):
            return True
        return row.line > self._last + _FAR and len(row.filled) == 1

    def _check_width(self, row: Row) -> None:
        if len(row.cells) > self._width:
            message = f"this row has {len(row.cells)} cells, and the header {self._width}"
            quote = "put quotes around a number or a name that holds a comma"
            mend = quote if self._header.grid.delimiter == "," else "head each column"
            raise self._header.place.error(message, mend, row.line)
