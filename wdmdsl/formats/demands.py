"""Gathers demands from any format, and turns them into one checked series."""

from array import array
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wdmdsl.formats import polls, trace_checks
from wdmdsl.formats.files.account import counted
from wdmdsl.formats.files.options import Options
from wdmdsl.formats.files.place import Place
from wdmdsl.formats.labels import Labels
from wdmdsl.formats.subtotals import without_subtotals
from wdmdsl.formats.vocabulary.dates import clock_seconds, parse_dates
from wdmdsl.formats.vocabulary.units import spell_rate
from wdmdsl.ir import Bools, Diagnostic, Floats, InputError, Ints, Mismatch
from wdmdsl.ir.limits import MAX_NODES, MAX_SLOTS
from wdmdsl.traffic.series import MAX_GBPS, Series, Times, clear_diagonal, zeros
from wdmdsl.traffic.traces import time_labels

UNSTATED = "the traffic's unit is not stated"


class Demands:
    """Entries are kept in flat arrays, with the line of each, since a trace has millions.

    The value NaN is a sample that a poller missed.
    """

    def __init__(self, options: Options) -> None:
        self.options = options
        self.nodes = Labels("nodes", MAX_NODES)
        self.slots = Labels("slots", MAX_SLOTS)
        #: The slot of entries whose file or sheet names none.
        self.default_slot = "1"
        self._codes = tuple(array("i") for _ in ("slot", "source", "target", "line"))
        self._values = array("d")
        self._starts: list[int] = []
        self._places: list[Place] = []
        #: The question that stands if nothing settles the unit.
        self.doubt: Diagnostic | None = None
        self.has_unit = False
        self._unit: float | None = None
        self._separate: list[bool] = []
        self._hint = ""
        #: Whether the rows are circuits, which are listed once for both directions.
        self.of_circuits = False

    @property
    def place(self) -> Place:
        return self._places[-1]

    @property
    def described(self) -> str:
        unit = spell_rate(self._unit) if self._unit else "an unstated unit"
        return f"{counted(len(self._values), 'demand')} in {unit}"

    def begin(self, place: Place, *, separate: bool = False, hint: str = "") -> None:
        """Start on a file or a sheet. With `separate`, its format lets a pair have many demands.

        `hint` ends the advice on a pair that is given twice.
        """
        self._hint = hint
        self._starts.append(len(self._values))
        self._places.append(place)
        self._separate.append(separate)

    def forget_text(self) -> None:
        """Let go of the current file's content: a folder may hold tens of thousands."""
        if self._places:
            self._places[-1] = Place(self.place.name, self.options, self.place.remarks)

    def unit(
        self, stated: float | None, line: int = 1, word: str = "", doubt: InputError | None = None
    ) -> float:
        """Gbps for each 1 in the file, from the unit that it states and the option `unit`.

        If neither gives one, the `doubt` is raised unless the traffic is scaled to a total.
        """
        given = self.options.unit
        if given and stated and given != stated:
            message = "`unit` overrides another unit that the file states"
            self.place.warn("unit", message, "remove `unit` to go by the file", line, word)
        if unit := given or stated:
            self.has_unit, self._unit = True, unit
            return unit
        if self.doubt is None:
            advice = "scale the traffic with `normalize`, or say it, for example"
            doubt = doubt or self.place.ask(UNSTATED, advice, line, word, unit="Mbps")
            self.doubt = doubt.diagnostics[0]
        elif doubt and doubt.diagnostics[0].help != self.doubt.help:
            raise doubt
        return 1

    def leave_out(self) -> None:
        """The current file is a time step in which nothing was measured."""
        message = "this file has no demands; its time step is left out, not taken as zero"
        self.place.remark("gaps", message)

    def node(self, name: str, line: int) -> int:
        return self.nodes.code(name, self.place, line)

    def slot(self, label: str | None, line: int) -> int:
        return self.slots.code(self.default_slot if label is None else label, self.place, line)

    def add(self, slot: int, source: int, target: int, gbps: float, line: int) -> None:
        if gbps < 0 or gbps > MAX_GBPS:
            raise self._out_of_range(gbps, line)
        slots, sources, targets, lines = self._codes
        slots.append(slot)
        sources.append(source)
        targets.append(target)
        lines.append(line)
        self._values.append(gbps)

    def add_many(
        self,
        slots: int | Ints,
        sources: int | Sequence[int] | Ints,
        targets: int | Sequence[int] | Ints,
        gbps: Floats,
        lines: int | Ints,
    ) -> None:
        """The other arguments are broadcast to the shape of `gbps`."""
        if (wrong := (gbps < 0) | (gbps > MAX_GBPS)).any():
            line = np.broadcast_to(lines, gbps.shape)[wrong][0]
            raise self._out_of_range(gbps[wrong][0], int(line))
        for codes, code in zip(self._codes, (slots, sources, targets, lines), strict=True):
            codes.frombytes(np.full(gbps.shape, code, dtype=np.intc).tobytes())
        self._values.frombytes(gbps.tobytes())

    def _out_of_range(self, gbps: float, line: int) -> InputError:
        message = "traffic cannot be negative" if gbps < 0 else "this is no possible traffic"
        return self.place.error(message, "correct the value", line, code="value")

    def _where(self, entry: int) -> tuple[Place, int]:
        return self._places[bisect_right(self._starts, entry) - 1], self._codes[3][entry]

    def series(self, *, by_time: bool = False) -> Series:
        """With `by_time`, slots that are dates are put in order, as for the files of a folder."""
        if self.doubt and self.has_unit:
            raise InputError(self.doubt)
        if not self._values:
            self.place.warn("empty", "this file holds no demands", "check that it is whole")
        if not self.slots.names:
            self.slot(None, 1)
        slot, source, target = (np.frombuffer(codes, dtype=np.intc) for codes in self._codes[:3])
        nodes, new_node = self.nodes.folded(source, target)
        pairs = new_node[source] * len(nodes) + new_node[target]
        slots, times, new_slot = self._polled(*self._slots(by_time), slot.astype(int), pairs)
        try:
            gbps = zeros(len(slots), len(nodes))
        except Mismatch as error:
            raise error.at(self.place.span()) from None
        cells = new_slot[slot] * len(nodes) ** 2 + pairs
        self._fill(gbps, cells, nodes)
        measured = self._fill_missing(gbps, cells, nodes)
        own = np.flatnonzero((source == target) & (np.frombuffer(self._values) > 0))
        if own.size:
            place, line = self._where(int(own[0]))
            place.remark("self-traffic", "traffic from a node to itself is dropped", line=line)
        mentions = {name: self.nodes.span(name) for name in nodes}
        series = Series(nodes, slots, clear_diagonal(gbps), times, mentions, self.doubt)
        trace_checks.check_outlier(series, lambda cell: self._where(int((cells == cell).argmax())))
        if len(kept := np.flatnonzero(measured)) < len(slots):
            times = None if times is None else times[kept]
            series = replace(
                series, slots=tuple(slots[i] for i in kept), gbps=gbps[kept], times=times
            )
        origins = self.slots.origins
        trace_checks.check_times(series, lambda i: origins[int((new_slot == kept[i]).argmax())])
        series = replace(series, of_circuits=self.of_circuits)
        return without_subtotals(series, self.options.topology_nodes, self.place.remarks)

    def _slots(self, by_time: bool) -> tuple[tuple[str, ...], Times | None, Ints]:
        labels = list(self.slots.names)

        def complain(index: int, message: str, help: str) -> InputError:
            place, line = self.slots.origins[index]
            return place.error(message, help, line, labels[index], "date")

        moments = parse_dates(labels, self.options.dates, complain)
        if moments is None:
            if self.options.dates:
                message = "`dates` has no effect: the slots of this file are no dates"
                self.place.warn("option", message, "remove it from `read`")
            names, codes = self.slots.folded()
            return names, None, codes
        distinct = sorted(set(moments)) if by_time else list(dict.fromkeys(moments))
        index = {moment: position for position, moment in enumerate(distinct)}
        times = np.array(distinct, dtype="datetime64[s]")
        return time_labels(times), times, np.array([index[moment] for moment in moments])

    def _polled(
        self, names: tuple[str, ...], times: Times | None, codes: Ints, slots: Ints, pairs: Ints
    ) -> tuple[tuple[str, ...], Times | None, Ints]:
        """The slots again, with one for each poll."""
        seconds = clock_seconds(names) if times is None else times.astype(np.int64)
        if seconds is None:
            return names, times, codes
        first = polls.first_of_poll(np.asarray(seconds), codes[slots], pairs)
        kept, new = np.unique(first, return_inverse=True)
        if len(kept) < len(names):
            place, line = self.slots.origins[int((first[codes] != codes).argmax())]
            message = f"times that lie close together are one poll: {len(names):,} times make "
            place.remark("polls", message + counted(len(kept), "slot"), line=line)
        return tuple(names[i] for i in kept), None if times is None else times[kept], new[codes]

    def _fill_missing(self, gbps: Floats, cells: Ints, nodes: Sequence[str]) -> Bools:
        """Returns the slots in which anything was measured."""
        missing = np.isnan(np.frombuffer(self._values))
        if not missing.any():
            return np.ones(len(gbps), dtype=bool)
        place, line = self._where(int(missing.argmax()))
        measured = np.bincount(cells[~missing] // gbps[0].size, minlength=len(gbps)) > 0
        if not measured.any():
            raise place.error("all samples are missing", "check the export", line, code="value")
        message = f"{counted(int(missing.sum()), 'missing sample')} left out, not taken as zero"
        if np.isnan(gbps[measured]).any():
            message += "; in a slot that has other samples, the pair's mean stands in"
        place.remark("missing-samples", message, line=line)
        unsampled = polls.fill_missing(gbps, measured) & ~np.eye(len(nodes), dtype=bool)
        for source, target in np.argwhere(unsampled)[:1]:
            message = (
                f"`{nodes[source]} -> {nodes[target]}` has no sample at all, and so no traffic"
            )
            place.warn("missing-samples", message, "estimate it, and add it to the traffic", line)
        return measured

    def _fill(self, gbps: Floats, cells: Ints, nodes: Sequence[str]) -> None:
        flat, values = gbps.reshape(-1), np.frombuffer(self._values)
        given = np.zeros(flat.size, dtype=bool)
        given[cells] = True
        if np.count_nonzero(given) == len(cells):
            flat[cells] = values
            return
        distinct, firsts, counts = np.unique(cells, return_index=True, return_counts=True)
        again = np.setdiff1d(np.arange(len(cells)), firsts, assume_unique=True)
        rule = self.options.duplicates
        if rule is None:
            # Only within one file are they separate demands: two files of one time are copies.
            first = firsts[np.searchsorted(distinct, cells[again])]
            files, earlier = np.searchsorted(self._starts, [again, first], side="right") - 1
            for index in np.flatnonzero((files != earlier) | ~np.array(self._separate)[files])[:1]:
                _, source, target = np.unravel_index(cells[again[index]], gbps.shape)
                pair = f"{nodes[source]} -> {nodes[target]}"
                raise self._given_twice(pair, int(first[index]), int(again[index]))
            place, line = self._where(int(again[0]))
            place.remark("summed", "demands between the same two nodes are added up", line=line)
        with np.errstate(invalid="ignore"):
            (np.maximum if rule == "max" else np.add).at(flat, cells, values)
        if rule == "mean":
            flat[distinct] /= counts

    def _given_twice(self, pair: str, first: int, again: int) -> InputError:
        (other, first_line), (place, line) = self._where(first), self._where(again)
        where = f"line {first_line}" + ("" if other is place else f" of {other.name}")
        message = f"`{pair}` is given twice for one slot, first on {where}"
        call = self.options.call(duplicates="sum")
        mend = f"remove one, or say how they combine, by `sum`, `max` or `mean`: {call}{self._hint}"
        return place.error(message, mend, line, code="duplicate")
