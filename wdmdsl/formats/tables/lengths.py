"""The km of the cells of a column of lengths."""

from collections.abc import Iterable

from wdmdsl.formats.tables.header import Column, Header
from wdmdsl.formats.tables.numerals import Numerals
from wdmdsl.formats.vocabulary import meanings, units

#: Half way round the Earth.
_LONGEST_KM = 20_000


class Lengths:
    """The unit of a cell is its own, or its row's, its column's or the title's, in that order.

    The option `length_unit` replaces the last two. `cells` are all of the column's, each with the
    unit of its row.
    """

    def __init__(self, header: Header, column: Column, cells: Iterable[tuple[str, str]]) -> None:
        self._header, self._place, self._column = header, header.place, column
        self._written = any(units.length_unit(units.amount(c)[1] or unit) for c, unit in cells)
        self._unit: float | None = None
        self._guessed = False

    @property
    def described(self) -> str:
        told = ["in the unit of each cell"] * self._written
        told += [f"in {units.spell_length(self._unit)}"] if self._unit else []
        return " and ".join(told)

    def km(self, numerals: Numerals, cell: str, line: int, unit: str = "") -> float:
        number, written = units.amount(cell)
        length, written = numerals.read(number, line), written or unit
        size = units.length_unit(written)
        if written and size is None:
            message, mend = f"unknown unit `{written}`", "write `km`, `m`, `mi` or `ft`"
            raise self._place.error(message, mend, line, written, "unit")
        if length and (size is None or size == self._column.heading.size("km")):
            size = self._unit = self._unit or self._of_column(line)
        if self._guessed and length > _LONGEST_KM:
            message, advice = "the lengths' unit is not stated", "say it, for example"
            raise self._header.ask(message, advice, self._column, length_unit="m")
        return round(length * (size or 1), 9)

    def _of_column(self, line: int) -> float:
        place, name, top = self._place, self._column.name, self._header.line
        size, doubt, *_ = meanings.length_unit(self._column.heading, self._header.title)
        if given := place.options.length_unit:
            if size and given != size and not doubt:
                message = "`length_unit` overrides another unit that the file states"
                place.warn("unit", message, "remove it to go by the file", top, name)
            return given
        if doubt:
            advice, guess = "say what 1 in it means, for example", units.spell_length(size or 1)
            message = f"{f'`{name}`' if name else 'this table'} {doubt}"
            raise self._header.ask(message, advice, self._column, length_unit=guess)
        if size is None and self._written:
            message = "this length has no unit, and others have"
            raise place.ask(message, "write one, or give it here", line, length_unit="km")
        if size is None:
            self._guessed = True
            mend = f"say it: {place.options.call(length_unit='km')} (or `m`, `mi`, `ft`)"
            place.warn("ambiguous", "lengths state no unit, and are read as km", mend, top, name)
        return size or 1
