"""Traffic tables with a row for each demand: `slot,source,target,gbps` and its relatives."""

import math
from collections import defaultdict
from functools import lru_cache

from wdmdsl.formats.demands import Demands
from wdmdsl.formats.files.account import counted
from wdmdsl.formats.tables import traffic_columns
from wdmdsl.formats.tables.grid import Row
from wdmdsl.formats.tables.header import Header
from wdmdsl.formats.tables.rates import Column, Rates, written_units
from wdmdsl.formats.tables.traffic_columns import GNPY_SERVICE
from wdmdsl.formats.vocabulary import units
from wdmdsl.formats.vocabulary.dates import is_timestamp
from wdmdsl.formats.vocabulary.headings import is_total, listed, parse
from wdmdsl.formats.vocabulary.words import BLANKS, fold, is_missing

#: The kinds of word that are accounted for in the heading of a column of traffic.
_UNDERSTOOD = (
    "traffic bandwidth rate planned statistic total count circuit each gbps bytes step speed data "
    "multiple time slot number usage type forward backward outbound source target first second"
)
_is_timestamp = lru_cache(maxsize=1024)(is_timestamp)


def slot_columns(header: Header) -> list[int]:
    """A date comes before the time of day, whichever column is first."""
    dates = ("date", "datum", "fecha")
    columns = header.columns("slot")
    return sorted(columns, key=lambda i: not any(word in fold(header.names[i]) for word in dates))


class LongTable:
    def __init__(self, header: Header, demands: Demands) -> None:
        self._header, self._demands, self._place = header, demands, header.place
        self._place.tell("a table of demands")
        self._ends = header.ends()
        self._figures, self._each = traffic_columns.choose(header)
        self._indices = [figure.column for figure in self._figures]
        self._is_summed = len({figure[1:] for figure in self._figures}) < len(self._figures)
        rated = self._indices if self._each is None else [self._each]
        self._columns = {index: self._column(index) for index in rated}
        self._slots = [i for i in slot_columns(header) if i not in (*self._indices, *rated)]
        self._unit = header.unit_column(units.rate_unit, "traffic bandwidth rate capacity")
        read = {*self._indices, *rated}
        cells = ((row.line, row.cell(index)) for row in header.body() for index in read)
        of_rows = [] if self._unit is None else header.sample(self._unit)
        sample = written_units((cell for i in rated for cell in header.sample(i)), of_rows)
        self._rates = Rates(header.grid, demands, header.title, cells, sample)
        self._blank_lines: list[int] = []

    def _column(self, index: int) -> Column:
        header, name = self._header, self._header.names[index]
        heading = parse("Gbps") if name == GNPY_SERVICE else header.heading(index)
        return Column(name, heading, header.line, index not in header.free)

    def read(self) -> None:
        header = self._header
        used = {*self._ends, *self._indices, *self._columns, *self._slots, self._unit}
        unused = [index for index, name in enumerate(header.names) if name and index not in used]
        self._demands.begin(self._place, separate=self._lists_circuits(), hint=self._hint(unused))
        rows = header.grid.visit(header.top, self._take, self._ends)
        header.tell("slot", self._slots)
        self._tell()
        self._place.tell(counted(rows, "row"))
        if lines := self._blank_lines:
            message = f"{len(lines)} rows have no value, and count as no traffic"
            self._place.warn("empty", message, "fill them in, or remove them", lines[0])
        self._report_words()
        self._report_unused(unused)

    def _lists_circuits(self) -> bool:
        """Then a pair may have several rows."""
        if self._each is not None or GNPY_SERVICE in self._header.names:
            return True
        return any(map(units.circuits, self._header.sample(self._indices[0])))

    def _hint(self, unused: list[int]) -> str:
        """For a pair that is given twice: a column that may tell the two apart."""
        header = self._header
        timed = [i for i in unused if any(map(is_timestamp, header.sample(i)[:1]))]
        unknown = [i for i in unused if not all(term.kinds for term in header.heading(i).terms)]
        for index in (timed or unknown or unused)[:1]:
            call = self._place.options.call(slot=header.argument([*self._slots, index]))
            return f"; if `{header.names[index]}` is the time, say so: {call}"
        return ""

    def _gbps(self, row: Row, index: int, label: str | None) -> float:
        cell = row.cell(index)
        # Of columns that add up, an empty one may just have nothing to add.
        unanswered = not cell[:1].isdigit() and is_missing(cell) if cell else not self._is_summed
        if unanswered and label and _is_timestamp(label):
            return math.nan
        unit = "" if self._unit is None else row.cell(self._unit)
        if self._each is None:
            return self._rates.gbps(cell, self._columns[index], row.line, unit)
        if cell in BLANKS or not (count := self._rates.numerals.read(cell, row.line)):
            return 0
        if (each := row.cell(self._each)) in BLANKS:
            mend = f"fill in `{self._header.names[self._each]}`"
            raise self._place.error("these circuits have no rate", mend, row.line, code="missing")
        return count * self._rates.gbps(each, self._columns[self._each], row.line, unit)

    def _take(self, row: Row) -> None:
        demands, line = self._demands, row.line
        label = " ".join(map(row.cell, self._slots)).strip() if self._slots else None
        sums: defaultdict[tuple[str | None, bool], float] = defaultdict(float)
        for index, slot, backward in self._figures:
            slot = f"{label} {slot}" if label and slot else slot or label
            sums[slot, backward] += self._gbps(row, index, label)
        source = demands.node(row.cell(self._ends[0]), line)
        target = demands.node(row.cell(self._ends[1]), line)
        for (slot, backward), gbps in sums.items():
            ends = (target, source) if backward else (source, target)
            demands.add(demands.slot(slot, line), *ends, gbps, line)
        if not gbps and source != target and not any(map(row.cell, self._indices)):
            self._blank_lines.append(line)

    def _tell(self) -> None:
        header, how = self._header, self._rates.described
        if self._each is not None:
            header.tell("rate", [self._each], how)
            how = ""
        what = "traffic" if self._each is None else "count"
        what += " by slot" if self._figures[0].slot else ""
        for backward in (False, True):
            indices = [figure.column for figure in self._figures if figure.backward == backward]
            header.tell(f"reverse {what}" if backward else what, indices, how)
        header.tell("unit", [] if self._unit is None else [self._unit])

    def _report_words(self) -> None:
        header = self._header
        for index in [index for index in self._columns if index in header.free]:
            heading = header.heading(index)
            if both := heading.of("duplex"):
                message = (
                    f"`{header.names[index]}` is read in one direction, despite {listed(both)}"
                )
                mend = "if each figure holds for both directions, add `| symmetric()`"
                self._place.warn("one-way", message, mend, header.line, header.names[index])
                return
            understood = _UNDERSTOOD + " capacity" * bool(heading.of("planned traffic"))
            left = heading.beyond(understood) if header.names[index] != GNPY_SERVICE else []
            if left or heading.direction == "inbound":
                option = "slots" if self._figures[0].slot else "column"
                named = list(self._columns) if option == "slots" else [index]
                words = listed(left or heading.of("inbound"))
                header.warn_of_guess(index, "traffic", words, **{option: header.argument(named)})
                return

    def _report_unused(self, unused: list[int]) -> None:
        """A warning, unless the columns are totals, lengths, or traffic that was passed over."""
        header = self._header
        if not unused:
            return
        chosen = any(header.named(option) for option in ("column", "slots"))
        harmless = all(
            is_total(header.names[index])
            or header.heading(index).fits("length")
            or (chosen and header.heading(index).of("gbps traffic time"))
            for index in unused
        )
        tell = self._place.remark if harmless else self._place.warn
        message = f"these columns are not used: {header.listed(unused)}"
        mend = "if one counts circuits or gives the time, name it in `read` as `count` or `slot`"
        tell("columns", message, "" if harmless else mend, header.line, header.names[unused[0]])
