"""The circuits that a row of a table of services asks for."""

from wdmdsl.formats.demands import UNSTATED, Demands
from wdmdsl.formats.tables.grid import Row
from wdmdsl.formats.tables.header import ENDS, Column, Header, argument, names_of
from wdmdsl.formats.tables.traffic.columns import candidates, choose
from wdmdsl.formats.tables.traffic.long_table import for_its_unit, is_rate_unit
from wdmdsl.formats.tables.traffic.rates import Rates, written_units
from wdmdsl.formats.vocabulary import units
from wdmdsl.formats.vocabulary.meanings import RATES, rate_unit
from wdmdsl.formats.vocabulary.words import BLANKS
from wdmdsl.ir import InputError
from wdmdsl.ir.limits import MAX_SERVICES


class Circuits:
    """`header` has only the columns that no other field has taken."""

    def __init__(self, header: Header) -> None:
        self._header, self._place = header, header.place
        header.assume("column", self._place.options.columns.get("rate"))
        if not candidates(header):
            others = header.without(*ENDS)
            mend = "add a column `rate`, with cells such as `100 Gbps`"
            if others:
                mend += f", or name one: {self._place.options.call(rate=argument(others[-1:]))}"
            raise self._place.error(
                "these services have no rate", mend, header.line, code="missing"
            )
        try:
            figures, self._each = choose(header)
        except InputError as error:
            raise self._which() if "`slots" in str(error) else error from None
        self._figures = [for_its_unit(figure.column, None) for figure in figures]
        self._counting = {c: rate_unit(c.heading, header.title).counts for c in self._figures}
        several = len(figures) > 1 and not all(self._counting.values())
        if several or any(figure.slot or figure.backward for figure in figures):
            raise self._which()
        rated = [self._each] if self._each else self._figures
        self._unit = header.unit_column(is_rate_unit, stated=rated[0].says(RATES))
        written = written_units(cell for column in rated for cell in column.sample)
        if self._unit and self._unit.sample:
            written = [*filter(None, written), *self._unit.sample]
        cells = ((row.line, row.cell(c.position)) for row in header.body() for c in rated)
        self._demands = Demands(self._place.options)
        self._demands.begin(self._place)
        self._rates = Rates(header, self._demands, cells, written)

    @property
    def columns(self) -> list[Column]:
        return [*self._figures, *filter(None, (self._each, self._unit))]

    def _which(self) -> InputError:
        found = candidates(self._header)
        message = f"a service has one rate, which could be in {names_of(found)}"
        return self._header.ask(message, "say which", found[0], rate=argument(found[:1]))

    def read(self, row: Row) -> list[float]:
        """The Gbps of each circuit."""
        found: list[float] = []
        for column in self._figures:
            cell = row.cell(column.position)
            if self._each:
                count = self._count(cell, row.line) if cell else 1
                found += self._limited(count, self._of_cell(row, self._each) if count else [], row)
            elif self._counting[column] and not units.is_rate(cell):
                each = self._rates.gbps("1", column, row.line)
                found += self._limited(self._count(cell, row.line), [each], row)
            else:
                found += self._of_cell(row, column)
        return found

    def _count(self, cell: str, line: int) -> int:
        count = 0 if cell in BLANKS else self._rates.numerals.read(cell.rstrip("x× "), line)
        if count < 0 or count != int(count):
            message = f"expected a count of circuits, found `{cell[:40]}`"
            raise self._place.error(message, "write a whole number", line, cell, "value")
        return int(count)

    def _limited(self, count: float, rates: list[float], row: Row) -> list[float]:
        if count * len(rates) > MAX_SERVICES:
            message = f"a scenario has at most {MAX_SERVICES:,} services"
            raise self._place.error(message, "check the count", row.line, code="limit")
        return rates * int(count)

    def _of_cell(self, row: Row, column: Column) -> list[float]:
        cell, unit = row.cell(column.position), self._unit and row.cell(self._unit.position)
        gbps = self._rates.gbps(cell, column, row.line, unit or "")
        if (doubt := self._demands.doubt) and doubt.message == UNSTATED:
            message, advice = "the unit of these rates is not stated", "say it, for example"
            raise self._header.ask(message, advice, column, unit="Gbps")
        if doubt:
            raise InputError(doubt)
        if not 0 < gbps < float("inf"):
            message = f"expected a rate above zero, found {f'`{cell[:40]}`' if cell else 'nothing'}"
            raise self._place.error(message, "give one, or remove the row", row.line, cell, "value")
        parts = units.circuit_counts(cell) or [(1, gbps)]
        return [rate for count, each in parts for rate in self._limited(count, [each], row)]

    def tell(self) -> None:
        header, how = self._header, self._rates.described
        header.tell("rate", [self._each] if self._each else self._figures, how)
        header.tell("count", self._figures if self._each else [])
        header.tell("unit", [self._unit] if self._unit else [])
