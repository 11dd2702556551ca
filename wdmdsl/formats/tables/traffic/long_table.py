"""Traffic tables with a row for each demand: `slot,source,target,gbps` and its relatives."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import chain, zip_longest

import numpy as np

from wdmdsl.formats.demands import Demands
from wdmdsl.formats.files.account import counted
from wdmdsl.formats.tables.body import Body
from wdmdsl.formats.tables.grid import Row
from wdmdsl.formats.tables.header import Column, Header, argument, names_of
from wdmdsl.formats.tables.traffic.columns import GNPY_SERVICE, choose
from wdmdsl.formats.tables.traffic.rates import Rates, written_units
from wdmdsl.formats.trace_checks import BOTH_WAYS
from wdmdsl.formats.vocabulary import units
from wdmdsl.formats.vocabulary.dates import is_timestamp
from wdmdsl.formats.vocabulary.headings import is_total, listed
from wdmdsl.formats.vocabulary.meanings import RATES, other_quantity
from wdmdsl.formats.vocabulary.words import BLANKS, is_missing
from wdmdsl.ir import Floats

#: The kinds of word that are accounted for in the heading of a column of traffic.
_UNDERSTOOD = (
    f"{RATES} traffic bandwidth rate planned statistic total count circuit each data multiple "
    "time slot duration number usage type unit forward backward outbound source target first second"
)
#: The cells of some rows, by the position of their column. Any other column is empty.
_Cells = defaultdict[int | None, Sequence[str]]
_is_timestamp = lru_cache(maxsize=1024)(is_timestamp)


def slot_columns(header: Header) -> list[Column]:
    """A date comes before the time of day, whichever column is first."""
    return sorted(header.columns("slot"), key=lambda c: not re.search("(?i)dat[eu]|fecha", c.name))


class LongTable:
    def __init__(self, header: Header, demands: Demands) -> None:
        self._header, self._demands, self._place = header, demands, header.place
        self._place.tell("a table of demands")
        self._ends = header.ends()
        figures, self._each = choose(header)
        self._figures = [f._replace(column=for_its_unit(f.column, f.slot)) for f in figures]
        self._is_summed = len({figure[1:] for figure in figures}) < len(figures)
        self._columns = [figure.column for figure in figures]
        #: Those whose cells are rates.
        self._rated = [self._each] if self._each else self._columns
        self._slots = [c for c in slot_columns(header) if c not in (*self._columns, self._each)]
        stated = self._rated[0].says(RATES)
        self._unit = header.unit_column(is_rate_unit, stated=stated)
        read = {column.position for column in (*self._columns, *self._rated)}
        cells = ((row.line, row.cell(index)) for row in header.body() for index in read)
        written = written_units(cell for column in self._rated for cell in column.sample)
        if self._unit and self._unit.sample:
            written = [*filter(None, written), *self._unit.sample]
        self._rates = Rates(header, demands, cells, written)
        self._blank_lines: list[int] = []

    def read(self) -> None:
        header = self._header
        used = (*self._columns, *self._slots, self._each, self._unit)
        unused = [c for c in header.all if c not in used and c.position not in self._ends]
        self._demands.begin(self._place, separate=self._lists_circuits(), hint=self._hint(unused))
        summed = self._place.options.duplicates == "sum" and not self._slots
        cells = self._columns[0].sample
        named = bool(cells) and all(map(units.CIRCUIT.fullmatch, cells))
        self._demands.of_circuits |= summed or named or self._lists_circuits()
        rows = Body(header, self._ends).visit_blocks(self._take)
        self._tell(rows)
        if lines := self._blank_lines:
            message = f"{len(lines)} rows have no value, and count as no traffic"
            self._place.warn("empty", message, "fill them in, or remove them", lines[0])
        self._report_words()
        if unused:
            self._report_unused(unused)

    def _lists_circuits(self) -> bool:
        """Then a pair may have several rows."""
        first = self._columns[0]
        by_name = any(map(units.circuits, first.sample))
        return bool(self._each) or first.name == GNPY_SERVICE or by_name

    def _hint(self, unused: list[Column]) -> str:
        """For a pair that is given twice: a column that may tell the two apart."""
        timed = [column for column in unused if any(map(is_timestamp, column.sample[:1]))]
        unknown = [column for column in unused if not column.heading.is_known]
        for column in (timed or unknown or unused)[:1]:
            call = self._place.options.call(slot=argument([*self._slots, column]))
            return f"; if `{column.name}` is the time, say so: {call}"
        return ""

    def _take(self, rows: list[Row]) -> None:
        demands, lines = self._demands, np.array([row.line for row in rows])
        cells: _Cells = defaultdict(lambda: ("",) * len(rows))
        cells.update(enumerate(zip_longest(*(row.cells for row in rows), fillvalue="")))
        times = zip(*(cells[column.position] for column in self._slots), strict=True)
        labels = [" ".join(time).strip() for time in times] or cells[None]
        sums = self._sums(cells, lines.tolist(), labels)
        # Nodes and slots are numbered in the order in which the rows name them.
        names = list(chain(*zip(*(cells[end] for end in self._ends), strict=True)))
        ends = demands.nodes.codes(names, self._place, lines.repeat(2)).reshape(-1, 2)
        unnamed = "" if self._slots else demands.default_slot
        slots = [f"{label} {slot or unnamed}".strip() for label in labels for slot, _ in sums]
        codes = demands.slots.codes(slots, self._place, lines.repeat(len(sums)))
        turned = np.array([backward for _, backward in sums], dtype=int)
        gbps, sources, targets = (
            np.transpose([*sums.values()]),
            ends[:, turned],
            ends[:, 1 - turned],
        )
        demands.add_many(codes.reshape(gbps.shape), sources, targets, gbps, lines[:, None])
        filled = map(any, zip(*(cells[column.position] for column in self._columns), strict=True))
        blank = ~np.fromiter(filled, bool) & (ends[:, 0] != ends[:, 1]) & ~gbps.any(axis=1)
        self._blank_lines += lines[blank].tolist()

    def _sums(
        self, cells: _Cells, lines: list[int], labels: Sequence[str]
    ) -> dict[tuple[str | None, bool], Floats]:
        """The Gbps of each row, by slot and by whether they run backward."""
        unit, each = (cells[column and column.position] for column in (self._unit, self._each))
        sums = {(slot, backward): np.zeros(len(lines)) for _, slot, backward in self._figures}
        for column, slot, backward in self._figures:
            own, simple = cells[column.position], not self._unit and not self._each
            plain = self._rates.plain_column(own, column, lines[0]) if simple else None
            one_by_one = map(partial(self._gbps, column), own, lines, labels, unit, each)
            sums[slot, backward] += plain or list(one_by_one)
        return sums

    def _gbps(
        self, column: Column, cell: str, line: int, label: str, unit: str, each: str
    ) -> float:
        # Of columns that add up, an empty one may just have nothing to add.
        unanswered = not cell[0].isdigit() and is_missing(cell) if cell else not self._is_summed
        if unanswered and _is_timestamp(label):
            return math.nan
        if self._each is None:
            return self._rates.gbps(cell, column, line, unit)
        if cell in BLANKS or not (count := self._rates.numerals.read(cell, line)):
            return 0
        if each in BLANKS:
            mend = f"fill in `{self._each.name}`"
            raise self._place.error("these circuits have no rate", mend, line, code="missing")
        return count * self._rates.gbps(each, self._each, line, unit)

    def _tell(self, rows: int) -> None:
        header, what, how = self._header, "traffic", self._rates.described
        header.tell("slot", self._slots)
        if self._each:
            header.tell("rate", [self._each], how)
            what, how = "count", ""
        what += " by slot" if self._figures[0].slot else ""
        header.tell(what, [f.column for f in self._figures if not f.backward], how)
        header.tell(f"reverse {what}", [f.column for f in self._figures if f.backward], how)
        header.tell("unit", [self._unit] if self._unit else [])
        self._place.tell(counted(rows, "row"))

    def _report_words(self) -> None:
        """Name the first words of the traffic's headings that the reading does not heed."""
        for column in self._rated:
            heading = column.heading
            if both := heading.of("duplex"):
                message = f"`{column.name}` is read in one direction, despite {listed(both)}"
                self._place.warn("one-way", message, BOTH_WAYS, self._header.line, column.name)
                return
            left = heading.beyond(_UNDERSTOOD + " capacity" * column.says("planned traffic"))
            left += heading.of("inbound") if heading.direction == "inbound" else []
            reported = column.named or column.name == GNPY_SERVICE or other_quantity(heading)
            if left and not reported:
                option = "slots" if self._figures[0].slot and not self._each else "column"
                settling = {option: argument(self._rated)}
                self._header.warn_of_guess(column, "traffic", listed(left), **settling)
                return

    def _report_unused(self, unused: list[Column]) -> None:
        """A warning, unless the columns are totals, lengths, or traffic that was passed over."""
        message, line = f"these columns are not used: {names_of(unused)}", self._header.line
        passed_over = "gbps traffic time" if self._rated[0].named else ""
        if all(is_total(c.name) or c.heading.fits("length") or c.says(passed_over) for c in unused):
            self._place.remark("columns", message, None, line, unused[0].name)
        else:
            mend = "if one counts circuits or is the time, name it in `read` as `count` or `slot`"
            if any(column.says("via avoid diverse delay") for column in unused):
                mend = "routes, delays and diversity hold for `services = read(...)`"
            self._place.warn("columns", message, mend, line, unused[0].name)


def is_rate_unit(cell: str) -> bool:
    return bool(units.rate_unit(cell) or units.BYTE_RATE.fullmatch(cell))


def for_its_unit(column: Column, slot: str | None) -> Column:
    """The number of a slot is no multiplier."""
    if column.name == GNPY_SERVICE:
        return column._replace(text="Gbps")
    time = column.heading.time
    return column._replace(text=column.text.replace(time, "", 1)) if slot and time else column
