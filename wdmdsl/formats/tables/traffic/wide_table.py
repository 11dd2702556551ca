"""Traffic tables with a row for each slot and a column for each pair, such as `A>B`."""

import re
from array import array
from itertools import compress
from typing import NamedTuple

import numpy as np

from wdmdsl.formats.demands import Demands
from wdmdsl.formats.files.account import counted
from wdmdsl.formats.tables.body import Body
from wdmdsl.formats.tables.grid import Grid, Row
from wdmdsl.formats.tables.header import Column, Header, argument
from wdmdsl.formats.tables.numerals import is_figure
from wdmdsl.formats.tables.pair_lists import ARROW, JOINERS
from wdmdsl.formats.tables.traffic.long_table import slot_columns
from wdmdsl.formats.tables.traffic.rates import Rates, written_units
from wdmdsl.formats.vocabulary import units
from wdmdsl.formats.vocabulary.dates import is_timestamp
from wdmdsl.formats.vocabulary.headings import is_total, parse, without_unit

#: Before or after a pair, as in `Traffic: A>B`, `A>B (peak, Mbps)` and `A>B out`.
_ASIDE = re.compile(
    r"^[^:>]*: |^Traffic | ?(?:\([^()]*\)|\[[^][]*\])$|[ :-]*[ :](?:[a-z]+|In|Out)$"
)
_ABOUT_TRAFFIC = "gbps bytes step speed data multiple statistic traffic inbound outbound"
_LONGEST = 1000


class Pair(NamedTuple):
    """The text of `column` is what its heading says beside the two names."""

    source: str
    target: str
    column: Column


def _pair(column: Column, joiner: re.Pattern[str]) -> Pair | None:
    if len(column.name) > _LONGEST:
        return None
    name, asides = column.name, list[str]()
    while aside := next((f[0] for f in _ASIDE.finditer(name) if _is_about_traffic(f[0])), None):
        if len(joiner.split(shorter := name.replace(aside, "", 1))) < 2:
            break
        name, asides = shorter, [aside.strip(), *asides]
    if rate := units.BYTE_RATE.search(name) or units.RATE.search(name):
        rest = _pair(column._replace(name=without_unit(name.replace(rate[0], "", 1))), joiner)
        text = " ".join([rest.column.text, f"({rate[0]})", *asides]) if rest else ""
        return rest and rest._replace(column=column._replace(text=text))
    ends = [end.strip() for end in joiner.split(name)]
    if len(ends) != 2 or not all(ends):
        return None
    return Pair(ends[0], ends[1], column._replace(text=" ".join(asides)))


def _is_about_traffic(aside: str) -> bool:
    """`Frankfurt (Oder)` and `Gary (IN)` are names."""
    return "%" in aside or (bool(parse(aside).of(_ABOUT_TRAFFIC)) and "(IN)" not in aside)


class WideTable(NamedTuple):
    header: Header
    pairs: list[Pair]

    def read(self, demands: Demands) -> None:
        header, place = self.header, self.header.place
        columns = [pair.column for pair in self.pairs]
        slots = [column.position for column in slot_columns(header)]
        slots = slots or list(range(columns[0].position))[-1:]
        timing = [column for column in header.all if column.position in slots]
        header.title += [column.name for column in timing]
        demands.begin(place)
        self._report_unused({*slots, *(column.position for column in columns)})
        codes = np.array([[demands.node(end, header.line) for end in two] for two in self._ends()])
        every = (
            (row.line, row.cell(column.position)) for row in header.body() for column in columns
        )
        rates = Rates(header, demands, every, written_units(c for k in columns for c in k.sample))
        is_pair = np.isin(range(columns[-1].position + 1), [k.position for k in columns]).tolist()
        empty: list[int] = []
        rows: list[tuple[int, int]] = []
        values, filled = array("d"), bytearray()
        first = len(demands.slots.names) + 1

        def take(row: Row) -> None:
            cells = list(compress(row.cells + [""] * (len(is_pair) - len(row.cells)), is_pair))
            if not any(cells):
                empty.append(row.line)
                return
            label = " ".join(map(row.cell, slots)).strip() if slots else str(first + len(rows))
            slot = demands.slot(label, row.line)
            values.fromlist(rates.row(cells, columns, row.line, polled=is_timestamp(label)))
            filled.extend(map(bool, cells))
            rows.append((slot, row.line))

        Body(header).visit(take)
        # An empty cell is no entry: another row may hold its sample, taken seconds later.
        given = np.frombuffer(filled, dtype=bool)
        row, pair = given.reshape(-1, len(columns)).nonzero()
        slot, lines = np.array(rows, dtype=np.int64).reshape(-1, 2).T
        gbps = np.frombuffer(values)[given]
        demands.add_many(slot[row], codes[pair, 0], codes[pair, 1], gbps, lines[row])
        place.tell(f"a table with a column for each of {counted(len(columns), 'pair')}")
        header.tell("slot", timing)
        place.tell(f"traffic {rates.described}", counted(len(rows), "row"))
        if blanks := given.size - len(gbps):
            place.tell(f"{counted(blanks, 'empty cell')} without traffic")
        if blanks and is_timestamp(next(reversed(demands.slots.names))):
            message, line = (
                "an empty cell is no traffic",
                int(lines[given.argmin() // len(columns)]),
            )
            place.remark("empty", message, "write `NaN` for a sample that is missing", line)
        if empty:
            message = f"{len(empty)} time steps have no values; they are left out"
            place.remark("gaps", f"{message}, not taken as zero", line=empty[0])

    def _ends(self) -> list[tuple[str, str]]:
        """`A>B in` is the other direction, but only if it is seen from `A`."""
        inbound = [pair.column for pair in self.pairs if pair.column.heading.direction == "inbound"]
        if (turned := self.header.named("reverse")) is None and inbound:
            message = f"`{inbound[0].name}` could be traffic in either direction"
            advice = "write `reverse = []` if it runs as its names do, and otherwise"
            raise self.header.ask(message, advice, inbound[0], reverse=argument(inbound))
        self.header.tell("reverse traffic", turned or [])
        back = {column.position for column in turned or ()}
        return [(b, a) if column.position in back else (a, b) for a, b, column in self.pairs]

    def _report_unused(self, used: set[int]) -> None:
        place, line = self.header.place, self.header.line
        for name in [column.name for column in self.header.all if column.position not in used]:
            place.refuse_failure(name, line)
            if is_total(name):
                place.remark("totals", "the column of totals is left out", line=line, word=name)
            else:
                message = f"the column `{name}` names no pair, and is left out"
                place.warn("columns", message, "if it is traffic, head it like `A>B`", line, name)


def find_pairs(grid: Grid) -> WideTable | None:
    for row in grid.head:
        if 2 * sum(map(is_figure, row.filled[:20])) > len(row.filled[:20]):
            continue
        header = Header(grid, [row]).stacked(())
        slots = header.columns("slot")
        others = [column for column in header.all if column not in slots]
        stamped = is_timestamp(grid.head[-1].cell(0))
        for joiner in [ARROW, *(JOINERS if slots else ())]:
            pairs = [pair for column in others if (pair := _pair(column, joiner))]
            numeric = any(pair.column.has_figures for pair in pairs)
            if (slots or stamped or len(pairs) > 1) and 2 * len(pairs) >= len(others) and numeric:
                return WideTable(header, pairs)
    return None
