"""The routings that a plan states. Nothing is taken on trust: each is only a first try."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain

import numpy as np

from wdmdsl.ir import Design, Scenario
from wdmdsl.ir.failures import Failure
from wdmdsl.ir.plan import Rerouting, Restoration
from wdmdsl.resilience.network import Case
from wdmdsl.resilience.paths import Paths, Routing


class Witness:
    def __init__(self, scenario: Scenario, design: Design, paths: Paths) -> None:
        self._paths, node = paths, scenario.node_numbers
        restoration, routes = design.restoration or Restoration(), design.routes
        listed = list(dict.fromkeys(chain(restoration.paths, (route.path for route in routes))))
        walks = [[node[n] for n in path] if all(n in node for n in path) else [] for path in listed]
        number = dict(zip(listed, paths.through(walks).tolist(), strict=True))
        #: The last stands for any place that the restoration does not have.
        self._listed = np.array([*(number[path] for path in restoration.paths), -1])
        every = Routing(
            np.array([number[route.path] for route in routes], np.int64),
            np.array([route.share for route in routes], float),
        )
        self._always = every.where(np.array([route.slots is None for route in routes], bool))
        slots = np.array([slot for route in routes for slot in route.slots or ()], float)
        owners = np.arange(len(routes)).repeat([len(route.slots or ()) for route in routes])
        order = np.argsort(slots, kind="stable")
        self._slots, self._timed = slots[order], every.where(owners[order])
        self._reroutings: dict[tuple[str, int | None], list[Rerouting]] = defaultdict(list)
        for entry in restoration.reroutings:
            for slot in [None] if entry.slots is None else entry.slots:
                if len(entry.paths) == len(entry.shares):
                    self._reroutings[entry.failure, slot].append(entry)

    def routing(self, failure: Failure | None, slots: slice, case: Case) -> Routing:
        """For several slots, each demand goes as in the busiest of them."""
        if case.offered.shape[1] == 1:
            return self._in_slot(failure, slots.start)
        busiest, found = case.offered.argmax(axis=1), Routing()
        for slot in np.unique(busiest).tolist():
            own = self._in_slot(failure, slot)
            found = found.plus(own.where(busiest[self._paths.demand[own.paths]] == slot))
        return found

    def _in_slot(self, failure: Failure | None, slot: int) -> Routing:
        timed = self._timed.where(np.arange(*np.searchsorted(self._slots, [slot, slot + 1])))
        usual = self._sound([self._always, timed])
        keys = [(failure.name, None), (failure.name, slot)] if failure else []
        if not (entries := [entry for key in keys for entry in self._reroutings.get(key, ())]):
            return usual
        anew, demand = self._sound([*map(self._of_entry, entries)]), self._paths.demand
        return usual.where(~np.isin(demand[usual.paths], demand[anew.paths])).plus(anew)

    def _of_entry(self, entry: Rerouting) -> Routing:
        places = np.array(entry.paths, float).clip(-1, len(self._listed) - 1).astype(int)
        return Routing(self._listed[places], np.array(entry.shares, float))

    def _sound(self, parts: Sequence[Routing]) -> Routing:
        """In a folded network, a demand takes the mean of its two directions."""
        paths, shares = map(np.concatenate, zip(*parts, strict=True))
        kept = (paths >= 0) & (shares > 0)
        halves = shares[kept].clip(max=2) / (1 + self._paths.network.folded)
        return Routing(paths[kept], halves).plus(Routing())
