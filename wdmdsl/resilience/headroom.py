"""The largest multiple of the traffic that given lightpaths carry."""

import math
from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Bools, Floats
from wdmdsl.resilience.effort import Effort
from wdmdsl.resilience.integral import Integral
from wdmdsl.resilience.linear import Flows
from wdmdsl.resilience.network import Case
from wdmdsl.resilience.paths import Paths, Routing
from wdmdsl.resilience.shortest import Shortest, barred
from wdmdsl.resilience.validity import WHOLE, in_full, lacking, on_one_path, parts, usable
from wdmdsl.resilience.witness import Witness

_BISECTIONS = 50
#: So few slots whose peaks do not fit together are tried one by one.
_FEW_SLOTS = 16
_CHECK_WORK = 3e-4


class Headroom(NamedTuple):
    """`fits` does, in `slot`, where the least does. No more than `most` can."""

    fits: float = math.inf
    most: float = math.inf
    slot: int = 0


class Growth:
    """Maximum concurrent flow, slot by slot. Slots whose peaks fit together need no more."""

    def __init__(self, paths: Paths, witness: Witness, effort: Effort) -> None:
        self._paths, self._network, self._witness, self._effort = (
            paths,
            paths.network,
            witness,
            effort,
        )
        self._flows = Flows(paths, effort, concurrent=True)
        self._integral = Integral(paths, effort) if self._network.is_integral else None

    def headroom(self, up: Bools) -> Headroom:
        every = self._network.case(up, slice(None))
        slots = every.offered.shape[1]
        if not every.offered.any():
            return Headroom()
        if slots == 1 or self._network.policy.routing == "fixed":
            return self._of_case(every, self._witness.routing(None, slice(0, slots), every))[1]
        first, totals = self._tightest(every), every.offered.sum(axis=0)
        found, routing = Headroom(), Routing()
        pending = [np.delete(np.arange(slots), first), np.array([first])]
        while pending and found.fits + found.most > 0:
            group = pending.pop()
            if not len(group := group[totals[group] > 0]):
                continue
            offered, capacity = every.offered[:, group], every.capacity[:, group]
            case = Case(offered.max(axis=1, keepdims=True), capacity.min(axis=1, keepdims=True))
            slot = int(group[totals[group].argmax()])
            stated = self._witness.routing(None, slice(slot, slot + 1), case)
            better = max(self._judged(stated, case), self._judged(routing, case), key=_fitting)
            routing, own = self._of_case(case, better[0], found.fits, trying=len(group) > 1)
            if own.fits < found.fits and len(group) > 1:
                if not self._network.policy.unit_gbps:
                    group = group[self._multiples(routing, Case(offered, capacity)) < found.fits]
                pending += (
                    np.array_split(group, 2) if len(group) > _FEW_SLOTS else [*group[:, None]]
                )
            elif len(group) == 1:
                best = own._replace(slot=slot) if own.fits < found.fits else found
                found = best._replace(most=min(own.most, found.most))
        return found

    def _tightest(self, every: Case) -> int:
        """The slot in which the lightpaths at the end of some demands are fullest."""
        network, fullest = self._network, np.zeros(every.offered.shape[1])
        for end in ([0, 1],) if network.folded else ([0], [1]):
            sent, room = np.zeros((2, network.size, len(fullest)))
            for side in end:
                np.add.at(sent, network.demands[:, side], every.offered)
                np.add.at(room, network.edges[:, side], every.capacity)
            fullest = np.maximum(fullest, (sent / np.maximum(room, network.slack)).max(axis=0))
        return int(fullest.argmax())

    def _multiples(self, routing: Routing, case: Case) -> Floats:
        """By slot, for a routing of whole demands."""
        self._effort.claim(_CHECK_WORK)
        load = self._paths.load(routing, case.offered)
        room = np.divide(case.capacity, load, out=np.full_like(load, np.inf), where=load > 0)
        whole = lacking(self._paths, routing) @ case.offered == 0
        return np.where(whole, room.min(axis=0, initial=np.inf), 0)

    def _judged(self, routing: Routing, case: Case) -> tuple[Routing, Headroom]:
        """Made to keep to the policy, with the multiple that then fits."""
        routing = usable(self._paths, routing, case)
        if self._network.policy.flows == "unsplittable":
            routing = on_one_path(self._paths, routing)
        routing = in_full(self._paths, routing)
        multiples = self._multiples(routing, case)
        fits, counts = float(multiples.min()), parts(self._network, case)
        if counts is not None and fits:
            fits = self._in_units(routing, case, counts[self._paths.demand[routing.paths]], fits)
        return routing, Headroom(fits, slot=int(multiples.argmin()))

    def _in_units(self, routing: Routing, case: Case, counts: Floats, high: float) -> float:
        """The largest multiple that fits with what each path carries rounded up."""

        def rounded(multiple: float) -> Routing:
            shares = np.ceil(multiple * routing.shares * counts - WHOLE) / counts
            return Routing(routing.paths, shares)

        low = 0.0
        for _ in range(_BISECTIONS):
            load = self._paths.load(rounded(middle := (low + high) / 2), case.offered)
            fits = (load <= case.capacity + self._network.slack).all()
            low, high = (middle, high) if fits else (low, middle)
        return float(self._paths.carried(rounded(low))[case.offered.any(axis=1)].min())

    def _of_case(
        self, case: Case, stated: Routing, enough: float = math.inf, *, trying: bool = False
    ) -> tuple[Routing, Headroom]:
        """It ends early with any routing that fits `enough`. If only `trying`, it has no MILP."""
        paths, (start, first) = self._paths, self._judged(stated, case)
        if first.fits >= enough:
            return start, first
        shortest, wanted = Shortest(self._network, barred(case) + 1), case.offered.any(axis=1)
        if len(cut_off := np.flatnonzero(np.isinf(shortest.distances) & wanted)):
            return start, Headroom(0, 0, int(case.offered[cut_off[0]].argmax()))
        demands = np.flatnonzero(wanted & (lacking(paths, start) > 0))
        whole = start.plus(
            Routing(paths.add(demands, shortest.edges(demands)), np.ones(len(demands)))
        )
        for flow in self._flows.improving(case, whole):
            if (
                flow.value <= 1 / enough
                and _fitting(own := self._judged(flow.routing, case)) >= enough
            ):
                return own
        found = [(start, first), self._judged(flow.routing, case)]
        most = 1 / flow.value if flow.value > 0 else math.inf
        if self._integral and not trying and max(map(_fitting, found)) < most * (1 - WHOLE):
            known = np.append(whole.paths, flow.routing.paths)
            routing, limit = self._integral.best(case, known, concurrent=True)
            found.append(self._judged(routing, case))
            # Grown demands may have finer parts in common than those of the MILP.
            coarse = self._network.policy.unit_gbps and case.offered.shape[1] > 1
            most = most if coarse else min(most, limit)
        routing, best = max(found, key=_fitting)
        return routing, best._replace(most=max(most, best.fits))


def _fitting(judged: tuple[Routing, Headroom]) -> float:
    return judged[1].fits
