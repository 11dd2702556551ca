"""Leaving out the matrices that others dominate (thesis 4.4.2, method 1, and 4.5.2)."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Floats, Ints
from wdmdsl.lp import Budget
from wdmdsl.lp.budget import Portion
from wdmdsl.traffic.domination.flows import TOLERANCE
from wdmdsl.traffic.domination.routing import Routing
from wdmdsl.traffic.domination.support import ROUTE, Kind

#: Work of looking at one slot, and of comparing one number.
_SLOT_WORK, _ENTRY_WORK = 5e-5, 3e-9
#: The unsplittable test is NP-hard. A pair that it cannot settle with this counts as undominated.
_UNSPLITTABLE_WORK = 2.0


class Cover(NamedTuple):
    """The slot that dominates another, and how the other is routed within its demands."""

    slot: int
    routing: Routing


#: By dominated slot. A cover may be dominated itself, and is then listed earlier.
Covers = dict[int, Cover]


class _Sequence:
    def __init__(self, matrices: Floats, budget: Budget) -> None:
        self.matrices, self._budget = matrices, budget
        self._at_nodes = np.concatenate([matrices.sum(axis=2), matrices.sum(axis=1)], axis=1)
        self._totals = matrices.sum(axis=(1, 2))
        #: A matrix can only be dominated by an earlier one. Of equal ones the first is kept.
        self.busiest_first: Ints = np.argsort(-self._totals, kind="stable")

    def _plausible(self, slot: int, others: Ints, kind: Kind) -> Iterator[int]:
        """Those that pass two cheap necessary tests, the likeliest first."""
        demand = self.matrices[slot]
        noise = TOLERANCE * demand.max(initial=0) * demand.size
        work = _SLOT_WORK + _ENTRY_WORK * len(others) * 4 * len(demand)
        others = others[(self._at_nodes[others] >= self._at_nodes[slot] - noise).all(axis=1)]
        self._budget.spend(work + _ENTRY_WORK * len(others) * 2 * demand.size)
        excess = np.maximum(demand - self.matrices[others], 0).sum(axis=(1, 2))
        # Each unit of excess frees one unit of capacity and takes two or more on its detour.
        gain = self._totals[others] - self._totals[slot]
        most = 0 if kind == "total" else gain + noise
        order = np.argsort(excess / (gain + noise + np.finfo(float).tiny), kind="stable")
        yield from others[order[(excess <= most)[order]]].tolist()

    def cover(self, slot: int, others: Ints, kind: Kind) -> Cover | None:
        for other in self._plausible(slot, others, kind):
            if self._budget.stopped:
                break
            most = _UNSPLITTABLE_WORK if kind == "unsplittable" else math.inf
            budget = Portion(self._budget, most=most)
            routing = ROUTE[kind](self.matrices[other], self.matrices[slot], budget)
            if routing is not None:
                return Cover(other, routing)
        return None

    def in_order(self, covers: Covers) -> Covers:
        return {slot: covers[slot] for slot in self.busiest_first.tolist() if slot in covers}


def covers_by_any(matrices: Floats, kind: Kind, budget: Budget) -> Covers:
    """All that is outside the maximal non-dominated set, as far as the budget goes.

    Total domination has a pass of its own, since it is nearly free and implies the other kinds.
    Domination is transitive, so each matrix is only held against those that were kept.
    """
    sequence, covers = _Sequence(matrices, budget), {}
    kinds: list[Kind] = ["total", kind]
    for test in dict.fromkeys(kinds):
        kept, count = np.zeros(len(matrices), np.int64), 0
        for slot in sequence.busiest_first.tolist():
            if slot in covers or budget.stopped:
                continue
            if cover := sequence.cover(slot, kept[:count], test):
                covers[slot] = cover
            else:
                kept[count], count = slot, count + 1
    return sequence.in_order(covers)


def covers_by_neighbors(matrices: Floats, kind: Kind, budget: Budget, *, periodic: bool) -> Covers:
    """The matrices that the slot before or after dominates, whose lightpaths can simply stay up."""
    sequence, covers, slots = _Sequence(matrices, budget), {}, len(matrices)
    rank = np.argsort(sequence.busiest_first)
    for slot in range(slots):
        if budget.stopped:
            break
        beside = {near % slots for near in (slot - 1, slot + 1) if periodic or 0 <= near < slots}
        others = np.array([near for near in sorted(beside) if rank[near] < rank[slot]], np.int64)
        if cover := sequence.cover(slot, others, kind):
            covers[slot] = cover
    return sequence.in_order(covers)


def stand_ins(covers: Covers, slots: int) -> tuple[Ints, Ints]:
    """The slots that are kept, and for every slot the place among them of one that dominates it."""
    root = np.arange(slots)
    for slot, cover in covers.items():
        root[slot] = root[cover.slot]
    kept, place = np.unique(root, return_inverse=True)
    return kept, place
