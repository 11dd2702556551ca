"""Traffic tables with a row for each slot and a column for each pair, such as `A>B`."""

import re
from array import array
from itertools import compress
from typing import NamedTuple

import numpy as np

from wdmdsl.formats.demands import Demands
from wdmdsl.formats.files.account import counted
from wdmdsl.formats.tables.grid import Grid, Row
from wdmdsl.formats.tables.header import Header
from wdmdsl.formats.tables.long_table import slot_columns
from wdmdsl.formats.tables.numerals import is_figure
from wdmdsl.formats.tables.rates import Column, Rates, written_units
from wdmdsl.formats.vocabulary import units
from wdmdsl.formats.vocabulary.dates import is_timestamp
from wdmdsl.formats.vocabulary.headings import Heading, is_total, parse, without_unit

_ARROW = re.compile(r"\s*(?:-*>|=>|→| to |_to_| nach | vers )\s*", re.IGNORECASE)
#: These also occur inside names, so they count only in a table that has a column of times.
_JOINERS = [re.compile(joiner) for joiner in (r" [-–/] ", r"[-–]+", r"_+", r"[:/|]")]
#: Before or after a pair, as in `Traffic: A>B` and `A>B (peak, Mbps)`.
_ASIDE = re.compile(r"^[^:>]*: | ?(?:\([^()]*\)|\[[^][]*\])$|(?<=\S)[ :_-]+(?:in|out|In|Out)$")
_ABOUT_TRAFFIC = "gbps bytes step data multiple statistic traffic inbound outbound"


class Pair(NamedTuple):
    source: str
    target: str
    #: What the heading says beside the two names.
    heading: Heading


def _pair(name: str, joiner: re.Pattern[str]) -> Pair | None:
    asides = []
    for _ in range(3):
        for found in _ASIDE.finditer(name):
            # `Frankfurt (Oder)` and `Gary (IN)` are names.
            if "%" in found[0] or (parse(found[0]).of(_ABOUT_TRAFFIC) and "(IN)" not in found[0]):
                asides.append(found[0].strip())
                name = name.replace(found[0], "")
    rates = [found[0] for unit in (units.BYTE_RATE, units.RATE) for found in unit.finditer(name)]
    ends = [end.strip() for end in joiner.split(without_unit(name))]
    if len(ends) != 2 or not all(ends):
        return None
    return Pair(ends[0], ends[1], parse(" ".join([*rates[:1], *asides])))


class WideTable(NamedTuple):
    header: Header
    pairs: dict[int, Pair]

    def read(self, demands: Demands) -> None:
        header, pairs = self
        place, line, names = header.place, header.line, header.names
        demands.begin(place)
        slots = slot_columns(header) or list(range(min(pairs)))[-1:]
        for index, name in enumerate(names):
            if name and index not in pairs and index not in slots:
                self._report_unused(name)
        codes = np.array([[demands.node(end, line) for end in ends] for ends in self._ends()])
        columns = [Column(names[index], pair.heading, line) for index, pair in pairs.items()]
        rates = Rates(
            header.grid,
            demands,
            [*header.title, *(names[index] for index in slots)],
            ((row.line, row.cell(index)) for row in header.body() for index in pairs),
            written_units(cell for index in pairs for cell in header.sample(index)),
        )
        is_pair = [index in pairs for index in range(len(names))]
        empty: list[int] = []
        places: list[tuple[int, int]] = []
        values, filled = array("d"), bytearray()
        first = len(demands.slots.names) + 1

        def take(row: Row) -> None:
            padded = row.cells + [""] * (len(names) - len(row.cells))
            cells = list(compress(padded, is_pair))
            if not any(cells):
                empty.append(row.line)
                return
            label = (
                " ".join(padded[i] for i in slots).strip() if slots else str(first + len(places))
            )
            slot = demands.slot(label, row.line)
            values.fromlist(rates.row(cells, columns, row.line, polled=is_timestamp(label)))
            filled.extend(map(bool, cells))
            places.append((slot, row.line))

        header.grid.visit(header.top, take)
        given = np.frombuffer(filled, dtype=bool).reshape(-1, len(pairs))
        rows, pair = given.nonzero()
        slot, lines = np.array(places, dtype=np.int64).reshape(-1, 2).T
        gbps = np.frombuffer(values)[given.ravel()]
        demands.add_many(slot[rows], codes[pair, 0], codes[pair, 1], gbps, lines[rows])
        place.tell(f"a table with a column for each of {counted(len(pairs), 'pair')}")
        header.tell("slot", slots)
        place.tell(f"traffic {rates.described}", counted(len(places), "row"))
        if blanks := given.size - len(gbps):
            place.tell(f"{counted(blanks, 'empty cell')} taken as zero")
        if empty:
            message = (
                f"{len(empty)} time steps have no values; they are left out, not taken as zero"
            )
            place.remark("gaps", message, line=empty[0])

    def _ends(self) -> list[tuple[str, str]]:
        """`A>B in` is the other direction, but only if it is seen from `A`."""
        for index, pair in self.pairs.items():
            if pair.heading.direction == "inbound":
                name = self.header.names[index]
                message = f"`{name}` could be the traffic from `{pair.source}`, or that to it"
                mend = "head each column with its own direction, as in `A>B` and `B>A`"
                raise self.header.place.error(message, mend, self.header.line, name, "ambiguous")
        return [pair[:2] for pair in self.pairs.values()]

    def _report_unused(self, name: str) -> None:
        place, line = self.header.place, self.header.line
        place.refuse_failure(name, line)
        if is_total(name):
            place.remark("totals", "the column of totals is left out", line=line, word=name)
        else:
            message = f"the column `{name}` names no pair, and is left out"
            place.warn("columns", message, "if it is traffic, head it like `A>B`", line, name)


def find_pairs(grid: Grid) -> WideTable | None:
    for position, row in enumerate(grid.head):
        if 2 * sum(map(is_figure, row.filled[:20])) > len(row.filled[:20]):
            continue
        header, below = Header(grid, row).stacked(()), grid.head[position + 1 :]
        slots = header.columns("slot")
        others = [i for i, name in enumerate(header.names) if name and i not in slots]
        stamped = bool(below) and is_timestamp(below[-1].cell(0))
        for joiner in [_ARROW, *(_JOINERS if slots else ())]:
            pairs = {i: pair for i in others if (pair := _pair(header.names[i], joiner))}
            numeric = any(is_figure(other.cell(index)) for other in below for index in pairs)
            if (slots or stamped or len(pairs) > 1) and 2 * len(pairs) >= len(others) and numeric:
                return WideTable(header, pairs)
    return None
