"""Backups: who must have one, which failures call on it, and that no failure takes both routes."""

from collections.abc import Iterator
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from wdmdsl.checker.failures import Failures
from wdmdsl.checker.references import Fault, label, when
from wdmdsl.ir import Bools, Design, Ints, Lightpath, Scenario


class Backup(NamedTuple):
    """The backup of the lightpath `number`, as a lightpath of its own.

    One that is shared has `calls`: for each failure, whether it takes over then.
    """

    number: int
    entry: Lightpath
    calls: Bools | None


def backup_of(entry: Lightpath) -> Lightpath:
    """The lightpath as it is once its backup has taken over."""
    moved = {"hops": entry.backup, "regenerators": entry.backup_regenerators}
    return entry.model_copy(update=moved | {"backup": None, "backup_regenerators": None})


class Backups:
    """A backup that nobody asked for is checked too, and counts as dedicated."""

    def __init__(self, scenario: Scenario, design: Design) -> None:
        self._scenario, self._design = scenario, design
        by = scenario.survive.by if scenario.survive else None
        #: The kind of backup that is asked for, by service; that of None is the traffic's.
        self._asked: dict[str | None, str | None] = {s.name: s.survive for s in scenario.services}
        self._asked[None] = None if by == "reroute" else by
        self._index, self._node = scenario.link_index, scenario.node_numbers
        self._excused = cache(lambda number: self._failures.excused(number))
        self._found: list[Fault] = []
        self.listed = [
            Backup(number, backup_of(entry), self._calls(number, entry))
            for number, entry in enumerate(design.lightpaths)
            if entry.backup
        ]

    @cached_property
    def _failures(self) -> Failures:
        return Failures(self._scenario)

    def _calls(self, number: int, entry: Lightpath) -> Bools | None:
        working, backup = entry.hops or (), entry.backup or ()
        links = map(self._index.number, (*working, *backup))
        if not all(0 <= link < len(self._scenario.links) for link in links):
            return None  # The rules of routes name it.
        taken, ends = self.taking(entry), (self._node[entry.source], self._node[entry.target])
        # What is excused has no way left, so only a failure that takes both routes can be.
        both = taken & self._failures.taking(backup)
        fatal = [f for f in np.flatnonzero(both).tolist() if not self._excused(f)[ends]]
        for failure in fatal[:1]:
            found = f"{label(number, entry)} and its backup are both lost"
            self._found.append(("backup", f"{found} when {self.name(failure)} fails"))
        return taken & ~both if self._asked[entry.service] == "shared" else None

    def taking(self, entry: Lightpath) -> Bools:
        return self._failures.taking(entry.hops or ())

    def name(self, failure: int) -> str:
        return self._failures.listed[failure].name

    def violations(self) -> Iterator[Fault]:
        for number, entry in enumerate(self._design.lightpaths):
            if not entry.backup and (by := self._asked[entry.service]):
                yield "backup", f"{label(number, entry)} needs a {by} backup, and has none"
            elif not entry.backup and entry.backup_regenerators:
                yield "backup", f"{label(number, entry)} has `backup_regenerators` and no backup"
        yield from self._found or self._cut_off()

    def _cut_off(self) -> Iterator[Fault]:
        """Each lightpath may be safe while the traffic is not: it passes a node that fails."""
        scenario, survive = self._scenario, self._scenario.survive
        if not self._asked[None] or not survive or survive.cut_off == "excused":
            return
        sent = np.delete(scenario.traffic.gbps, self._design.uncovered, axis=0).any(axis=0)
        whole = not (scenario.allows_blocking or scenario.scales_traffic)
        sent &= whole or ~self._failures.cut_off(None)
        for number, failure in enumerate(self._failures.listed):
            if failure.nodes or not whole:
                for ends in np.argwhere(
                    sent & self._failures.cut_off(number) & ~self._excused(number)
                ):
                    source, target = (scenario.names[end] for end in ends)
                    yield "survive", f"when {failure.name} fails, {source} is cut off from {target}"
                    return


class Need:
    """How many of one thing, such as the regenerators of a node, are needed in each slot.

    Shared backups need the most that one failure calls on, and at least one.
    """

    def __init__(self, slots: int) -> None:
        self._own = np.zeros(slots, np.int64)
        self._shared: list[tuple[Lightpath, Bools]] = []

    def add(self, entry: Lightpath, calls: Bools | None) -> None:
        if calls is None:
            self._own[when(entry)] += 1
        else:
            self._shared.append((entry, calls))

    def by_slot(self) -> Ints:
        if not self._shared:
            return self._own
        varies = any(entry.slots is not None for entry, _ in self._shared)
        up = np.zeros((len(self._shared), len(self._own) if varies else 1))
        for row, (entry, _) in zip(up, self._shared, strict=True):
            row[when(entry)] = 1
        called = np.array([calls for _, calls in self._shared], float).T @ up
        most = np.maximum(called.max(axis=0, initial=0), up.max(axis=0))
        return np.asarray(self._own + most.astype(np.int64))
