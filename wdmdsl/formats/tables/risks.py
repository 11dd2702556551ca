"""The shared risks in the cells of a table of links or of nodes."""

import re
from collections.abc import Sequence

from wdmdsl.formats.files.place import clean
from wdmdsl.formats.tables.grid import Row
from wdmdsl.formats.tables.header import Column, Header
from wdmdsl.formats.tables.name_lists import NameLists
from wdmdsl.formats.vocabulary.words import flag, is_rating

#: These may join two risks, or the words of one.
_JOINERS = r" ?[ /+&] ?"


def risk_columns(header: Header) -> list[Column]:
    """A column `Risk` of `high` and `low` rates each link, and says nothing of what they share."""

    def rates(cell: str) -> bool:
        return is_rating(cell) or (flag(cell) is not None and len(cell) > 1 and cell.isalpha())

    found = header.columns("risks")
    return [c for c in found if c.named or not (c.sample and all(map(rates, c.sample)))]


class Risks:
    """A risk must be spelled alike wherever it is meant, so the whole column is looked at."""

    def __init__(self, header: Header, columns: Sequence[Column], rows: Sequence[Row]) -> None:
        self._place, self._columns = header.place, columns
        cells = dict.fromkeys(row.cell(column.position) for row in rows for column in columns)
        # A line break parts two risks, and is a space once a cell is tidied.
        raw = (row.cell(c.position) for c in columns for row in header.grid.untidied(0))
        broken = {clean(t): clean(t.replace("\n", ";")) for t in raw if "\n" in t}
        self._parts = {cell: NameLists(()).names(broken.get(cell, cell)) for cell in cells}
        self._spellings: dict[str, str] = {}
        for parts in self._parts.values():
            for part in parts:
                self._spellings.setdefault(part.casefold(), part)
        self._reported: set[str] = set()

    def read(self, row: Row) -> tuple[str, ...] | None:
        cells = [row.cell(column.position) for column in self._columns]
        for cell in cells:
            self._place.refuse_failure(cell, row.line)
        parts = (part for cell in cells for part in self._parts[cell])
        return tuple(dict.fromkeys(r for p in parts for r in self._meant(p, row.line))) or None

    def _meant(self, part: str, line: int) -> list[str]:
        words = [self._spellings.get(word.casefold()) for word in re.split(_JOINERS, part)]
        meant = list(filter(None, words)) if all(words) else [self._spellings[part.casefold()]]
        if part not in self._reported and (meant != [part] or any(words[len(words) == 1 :])):
            self._reported.add(part)
            message = f"`{part}` is read as the risk{'s' * (len(meant) > 1)} "
            message += " and ".join(f"`{name}`" for name in meant)
            mend = "spell each risk in one way, and put `;` between two"
            self._place.warn("spelling", message, mend, line, part)
        return meant
