"""Konda and Chow's design for one matrix, as thesis 4.4.2 describes it (its reference 33).

Start with direct lightpaths. Move the traffic of the least loaded one onto spare capacity and
remove it, again and again. The text ends at the first lightpath that cannot be emptied, which is
`stop_early`. The printed figures are those of going on to the next.
"""

import math
from collections import defaultdict
from itertools import accumulate, pairwise

import numpy as np

from wdmdsl.graphs import Pair, Path, shortest_over, without_loops
from wdmdsl.ir import Floats, Ints
from wdmdsl.lp import Budget
from wdmdsl.models.instance import SLACK
from wdmdsl.strategies.published.multihour.activity import lightpaths_for
from wdmdsl.strategies.published.multihour.problem import MultiHourProblem
from wdmdsl.strategies.published.multihour.topology import Topology
from wdmdsl.traffic.domination.routing import Routing, demands

#: Work of one unsplittable removal, for each node.
_REMOVAL_WORK = 2e-5


class _WholeDemands:
    """Each demand on one path. A lightpath is emptied by moving whole demands off its pair."""

    def __init__(self, demand: Floats, budget: Budget) -> None:
        self._demand, self._budget = demand, budget
        self.paths: dict[Pair, Path] = {pair: pair for pair in demands(demand)}
        self._crossing: dict[Pair, list[Pair]] = defaultdict(list, {p: [p] for p in self.paths})
        self.load, self.count = demand.copy(), lightpaths_for(demand)
        #: What has to move for the last lightpath of each pair to go.
        self.last_loads = np.where(demand > 0, demand, np.inf)

    def _on_last(self, pair: Pair) -> list[Pair]:
        """The smallest demands that make up its load, or else one that does so with less."""
        crossing = sorted(self._crossing[pair], key=lambda each: self._demand[each])
        sizes = [self._demand[each] for each in crossing]
        needed = self.load[pair] - (self.count[pair] - 1) - SLACK
        if self.count[pair] <= 1:
            return crossing
        sums = list(accumulate(sizes))
        last = int(np.searchsorted(sums, needed))
        one = int(np.searchsorted(sizes, needed))
        return (
            [crossing[one]]
            if one < len(sizes) and sizes[one] < sums[last]
            else crossing[: last + 1]
        )

    def _volume(self, crossing: list[Pair]) -> float:
        return math.fsum(self._demand[each] for each in crossing)

    def remove(self, pair: Pair) -> bool:
        self._budget.spend(_REMOVAL_WORK * len(self.count))
        usable = (self.count > 0) & (self.count - self.load + SLACK / 2 >= self.last_loads[pair])
        usable[pair] = False
        detour = shortest_over(usable, pair)
        if detour is None:
            return False
        touched: set[Pair] = set()
        for each in self._on_last(pair):
            old = self.paths[each]
            at = old.index(pair[0])
            self.paths[each] = new = without_loops((*old[:at], *detour, *old[at + 2 :]))
            for step in pairwise(old):
                self._crossing[step].remove(each)
            for step in pairwise(new):
                self._crossing[step].append(each)
            touched.update(pairwise(old), pairwise(new))
        for step in touched:
            self.load[step] = self._volume(self._crossing[step])
            self.count[step] = lightpaths_for(self.load[step])
            self.last_loads[step] = self._volume(self._on_last(step)) or np.inf
        return True


def _prune(design: Topology | _WholeDemands, problem: MultiHourProblem) -> None:
    # Each removal uses up spare capacity, so a lightpath that is stuck stays stuck.
    stuck = np.zeros(design.count.shape, bool)
    while not problem.budget.stopped:
        loads = np.where(stuck, np.inf, design.last_loads)
        pair = divmod(int(loads.argmin()), len(loads))
        if np.isinf(loads[pair]):
            return
        stuck[pair] = not design.remove(pair)
        if stuck[pair] and problem.option("stop_early"):
            return


def splittable(demand: Floats, problem: MultiHourProblem) -> Ints:
    """The traffic is moved by a minimum-cost flow."""
    design = Topology.direct(demand, problem.budget)
    _prune(design, problem)
    return design.count


def unsplittable(demand: Floats, problem: MultiHourProblem) -> tuple[Ints, Routing]:
    """The traffic is moved onto one shortest path."""
    design = _WholeDemands(demand, problem.budget)
    _prune(design, problem)
    return design.count, {pair: {path: 1.0} for pair, path in design.paths.items()}
