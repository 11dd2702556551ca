"""The Gbps of the cells of a table of traffic."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from operator import mul

from wdmdsl.formats.demands import Demands
from wdmdsl.formats.tables.header import Column, Header
from wdmdsl.formats.tables.numerals import Numerals, is_number
from wdmdsl.formats.vocabulary import units
from wdmdsl.formats.vocabulary.headings import listed, parse
from wdmdsl.formats.vocabulary.meanings import Unit, other_quantity, rate_unit
from wdmdsl.formats.vocabulary.words import BLANKS, is_missing
from wdmdsl.ir import InputError

#: What a question suggests where nothing hints at a unit.
_MBPS = 1e-3
_PLAIN = re.compile(r"[\d.,]+")


class Rates:
    """The unit of a cell is its own, or its row's, its column's or the title's, in that order.

    The option `unit` replaces the last two. It replaces a cell's only if all of `written`, the
    units of the first cells, are that one.
    """

    def __init__(
        self,
        header: Header,
        demands: Demands,
        cells: Iterable[tuple[int, str]],
        written: Iterable[str],
    ) -> None:
        self._header, self._place, self._demands = header, header.place, demands
        self._written = set(written)
        if self._place.options.unit and len(self._written) == 1 and any(self._written):
            # The option may be meant for a figure without a unit, far below the first cells.
            cells = list(cells)
            if self._written <= (every := set(written_units(cell for _, cell in cells))):
                self._written = every
        self.numerals = Numerals(header.grid, cells)
        self._sizes: dict[tuple[int, str], float] = {}
        self._row: list[float] = []
        self._told: dict[str, None] = {}

    @property
    def described(self) -> str:
        return " and ".join(self._told)

    def gbps(self, cell: str, column: Column, line: int, unit: str = "") -> float:
        """`unit` is that of the row. A blank is zero."""
        if not cell.replace(".", "", 1).isdecimal():
            if cell in BLANKS:
                return 0
            number, written = units.amount(cell)
            # Most cells are a number in a unit that has been seen before.
            usual = (column.position, written) in self._sizes and _PLAIN.fullmatch(number)
            if not usual and (gbps := units.circuits(cell)) is not None:
                self._told["as circuits at their rates"] = None
                self._written.add(cell)
                self._demands.has_unit = True
                return gbps
            cell, unit = number, written or unit
        figure = self.numerals.read(cell, line)
        if not figure and not unit and any(self._written):
            return 0
        return figure * (self._sizes.get((column.position, unit)) or self._size(column, unit, line))

    def row(
        self, cells: list[str], columns: Sequence[Column], line: int, *, polled: bool = False
    ) -> list[float]:
        """The Gbps of a row, always of the same columns. If `polled`, a missing sample is NaN."""
        if (numbers := self._plain(cells)) is not None:
            self._row = self._row or [self._size(column, "", line) for column in columns]
            return list(map(mul, numbers, self._row))
        return [
            math.nan if polled and is_missing(cell) else self.gbps(cell, column, line)
            for cell, column in zip(cells, columns, strict=True)
        ]

    def plain_column(self, cells: Sequence[str], column: Column, line: int) -> list[float] | None:
        """The Gbps of many cells at once, if all are plain numbers."""
        if not all(cells) or (numbers := self._plain(cells)) is None:
            return None
        size = self._size(column, "", line)
        return [number * size for number in numbers]

    def _plain(self, cells: Sequence[str]) -> list[float] | None:
        """Python's own reading is quick, but takes too much: `1_0`, `nan`, `inf`."""
        joined = "".join(cells)
        plain = not any((*self._written, *map(joined.count, "_nN")))
        if plain and ("." not in joined or self.numerals.mark == "."):
            with suppress(ValueError):
                numbers = [float(cell) if cell else 0.0 for cell in cells]
                return numbers if math.isfinite(sum(numbers)) else None
        return None

    def _size(self, column: Column, written: str, line: int) -> float:
        if (key := (column.position, written)) not in self._sizes:
            size = self._of_cell(written, line) if written else self._of_column(column, line)
            self._sizes[key] = size
        return self._sizes[key]

    def _of_cell(self, written: str, line: int) -> float:
        size, given = units.rate_unit(written) or units.circuits(written), self._place.options.unit
        if given and self._written == {written}:
            self._told[f"in {units.spell_rate(given)}"] = None
            return self._demands.unit(size, line, written)
        if size is None:
            mend = "write one such as `Mbps` or `Gb/s`"
            if self._written == {written}:
                guess = units.spell_rate(rate_unit(parse(written), ()).size or _MBPS)
                mend += f", or say what it means: {self._place.options.call(unit=guess)}"
            raise self._place.error(f"unknown unit `{written}`", mend, line, written, "unit")
        self._told["in the unit of each cell"] = None
        self._demands.has_unit = True
        return size

    def _of_column(self, column: Column, line: int) -> float:
        place, top = self._place, self._header.line
        unit = rate_unit(column.heading, self._header.title)
        if not column.named and (odd := other_quantity(column.heading)):
            unit = Unit(unit.size, f"may be no traffic, because of {listed(odd)}")
            # This is left if a `unit` or a total settles the question.
            message = f"`{column.name}` {unit.doubt}"
            place.warn("heading", message, "check that this is the file you mean", top, column.name)
        question = self._question(column, unit) if unit.doubt else None
        if unit == Unit() and any(self._written):
            message = "this figure has no unit, and others have"
            sizes = filter(None, map(units.rate_unit, sorted(self._written)))
            usual = units.spell_rate(next(sizes, 1))
            question = place.ask(message, "write one, or give it here", line, unit=usual)
        stated = None if unit.doubt else unit.size
        size = self._demands.unit(stated, top, column.name, question)
        spelled = units.spell_rate(size) if stated or place.options.unit else "an unstated unit"
        self._told[f"as circuits of {size:g} Gbps" if unit.counts else f"in {spelled}"] = None
        return size

    def _question(self, column: Column, unit: Unit) -> InputError:
        name = f"`{column.name}`" if column.name else "this table"
        advice = "if it is the traffic, say what 1 in it means"
        advice += f", either by `unit = {units.spell_rate(unit.other)}` or by" if unit.other else ""
        guess = units.spell_rate(unit.size or _MBPS)
        return self._header.ask(f"{name} {unit.doubt}", advice, column, unit=guess)


def written_units(cells: Iterable[str]) -> list[str]:
    """The unit of each figure, which is empty for a plain number. A zero needs none."""
    amounts = (units.amount(cell) for cell in cells if cell not in BLANKS)
    return [unit for number, unit in amounts if is_number(number) and (unit or number.strip("0.,"))]
