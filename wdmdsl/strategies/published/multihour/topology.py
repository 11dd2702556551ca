"""The virtual topology of one slot, and the moves that the greedy heuristics make on it."""

from __future__ import annotations

import numpy as np

from wdmdsl.graphs import Pair
from wdmdsl.ir import Floats, Ints
from wdmdsl.lp import Budget
from wdmdsl.lp.budget import Allowance
from wdmdsl.strategies.published.multihour import kernels
from wdmdsl.strategies.published.multihour.activity import lightpaths_for
from wdmdsl.strategies.runtime import compiling
from wdmdsl.strategies.runtime.run import Run

#: Work of one call from Python, and of one search for each pair of nodes that it looks at.
_CALL_WORK, _PAIR_WORK = 1e-5, 2e-8


class Topology:
    """`count` lightpaths carry `load`. Both are changed in place."""

    def __init__(self, count: Ints, load: Floats, budget: Budget) -> None:
        self.count, self.load, self.budget = count, load, budget
        distance, before = np.zeros(len(count)), np.zeros(len(count), np.int64)
        self._scratch = kernels.FlowScratch(np.zeros(count.shape), distance, before)

    @staticmethod
    def direct(demand: Floats, budget: Budget) -> Topology:
        return Topology(lightpaths_for(demand), demand.copy(), budget)

    def copy(self) -> Topology:
        return Topology(self.count.copy(), self.load.copy(), self.budget)

    def _spend(self, searches: float = 1) -> None:
        self.budget.spend(_CALL_WORK + _PAIR_WORK * searches * self.count.size)

    @property
    def last_loads(self) -> Floats:
        """The load of the least loaded lightpath of each pair; infinite where there is none."""
        return np.where(self.count > 0, self.load - (self.count - 1), np.inf)

    def carry(self, pair: Pair, amount: float) -> bool:
        """Route that much more by a minimum-cost flow, if the spare capacity allows it."""
        self._spend()
        return kernels.carry(self.count, self.load, *pair, amount, self._scratch)

    def take_down(self, pair: Pair) -> float:
        """Take the pair's last lightpath away, and return the traffic that it leaves unrouted."""
        self.count[pair] -= 1
        stranded = max(float(self.load[pair] - self.count[pair]), 0.0)
        self.load[pair] -= stranded
        return stranded

    def remove(self, pair: Pair) -> bool:
        """Take the pair's last lightpath away, if its traffic fits on the others."""
        before = self.count[pair], self.load[pair]
        if self.carry(pair, self.take_down(pair)):
            return True
        self.count[pair], self.load[pair] = before
        return False

    def cheapest_removal(self) -> Pair | None:
        """The lightpath whose traffic would take up the least spare capacity, if any can go."""
        self._spend(int(np.count_nonzero(self.count)) / 4)
        found = kernels.cheapest_removal(self.count, self.load, self._scratch)
        return None if found < 0 else divmod(found, len(self.count))

    def lay(self, wanted: Floats, free: Ints, *, even_idle: bool) -> None:
        """Add empty lightpaths on free ports, in decreasing order of what is wanted."""
        self._spend(int(free.clip(0).sum(axis=1).min()) / 20)
        kernels.lay(self.count, wanted.copy(), free.copy(), -np.inf if even_idle else 0.0)


def _exercise() -> None:
    topology = Topology.direct(np.zeros((2, 2)), Allowance())
    topology.carry((0, 1), 0.0)
    topology.cheapest_removal()
    topology.lay(np.zeros((2, 2)), np.zeros((2, 2), np.int64), even_idle=False)


def prepare_kernels(run: Run) -> None:
    needed = (kernels.carry, kernels.cheapest_removal, kernels.lay)
    compiling.prepare(run, "the published heuristics", needed, _exercise)
