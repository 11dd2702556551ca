"""Whether capacities carry the traffic in every state and slot, and rows that say why not.

They do if and only if they meet every metric inequality (Iri; Onaga and Kakusho): under any
lengths, the traffic on its shortest paths needs no more than there is.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from wdmdsl import jit
from wdmdsl.ir import Bools, Floats, Ints
from wdmdsl.lp import Budget
from wdmdsl.models.instance import Instance
from wdmdsl.models.survival.states import NORMAL, States
from wdmdsl.strategies.survival.kernels import flows as kernel
from wdmdsl.strategies.survival.kernels.cuts import CutSearch, find_cuts
from wdmdsl.strategies.survival.routings import Routings

_CUT_TRIES, _FEWEST_TRIES = 3, 40
#: What is asked for beyond capacities that may do, but for which no routing was found.
_MORE, _MORE_IF_WHOLE = 0.02, 0.15
#: With several slots, this many states are tried in all of them before the others.
_FIRST = 8


class Inequality(NamedTuple):
    """In each state, `Σ lengths × capacity ≥ needs[state]`, over all pairs of nodes.

    It is `whole` if the lengths are 0 or 1. Unless it is `proven`, it only asks for more than the
    capacities for which no routing was found.
    """

    lengths: Floats
    needs: Floats
    whole: bool = False
    proven: bool = True


class Separator(Routings):
    def __init__(
        self, instance: Instance, states: States, budget: Budget, *, relaxed: bool = False
    ) -> None:
        super().__init__(instance, states, budget, relaxed=relaxed)
        volumes, nodes = self.volumes, instance.nodes
        owed = [states.owed(state) for state in range(len(states))]
        #: Slots and states that failed lately are tried first.
        self._slot_rank = volumes[0].sum(axis=(1, 2)) / (1 + volumes[0].sum())
        self._state_rank, self._turn = np.full(len(states), -1e3), 1
        self._random = np.random.default_rng(0)
        masks = {mask.tobytes(): mask.ravel() for mask in owed}
        self._masks = np.array([*masks.values()])
        self._mask_of = np.array([[*masks].index(mask.tobytes()) for mask in owed])
        tries = max(_CUT_TRIES, _FEWEST_TRIES // len(states)) * len(states)
        self._cuts = CutSearch(
            np.zeros((nodes, nodes)),
            np.zeros((4, nodes)),
            jit.stream(0),
            np.zeros((tries, nodes), bool),
            np.zeros(tries),
        )

    def inequality(self, lengths: Floats, *, whole: bool) -> Inequality:
        """For lengths that no path undercuts, in the slot that needs most."""
        weighted = self._masks * lengths.ravel()
        volumes = self.volumes.reshape(*self.volumes.shape[:2], -1)
        needs = (volumes[1] @ weighted.T).max(axis=0)[self._mask_of] / self._states.room
        needs[NORMAL] = (volumes[0] @ lengths.ravel()).max()
        self._budget.spend(volumes.size * len(weighted) * 5e-10 + 5e-5)
        return Inequality(lengths, needs, whole)

    def cut(self, inside: Bools) -> Inequality:
        return self.inequality(np.outer(inside, ~inside).astype(float), whole=True)

    def cuts(self, seeds: Ints, most: int) -> Iterator[Inequality]:
        """Around those nodes, the worst first. Slots that failed lately are looked at most."""
        slots, search = np.argsort(-self._slot_rank, kind="stable"), self._cuts
        routing = self.routing
        tries = len(search.lack) // len(self._states)
        for state, capacity in enumerate(routing.capacities):
            slot = slots[int(len(slots) * self._random.random() ** 3)]
            traffic = self.volumes[int(state != NORMAL), slot] * self._states.owed(state)
            find_cuts(search, traffic, routing.arcs, capacity, seeds, state * tries, tries)
        self._budget.spend(1e-5 * len(self._states) + search.found.size * len(traffic) * 1.5e-9)
        order = np.argsort(-search.lack, kind="stable")[: np.count_nonzero(search.lack > 1e-6)]
        found = search.found[order]
        found = found ^ (found[:, :1] & self.mirrored)
        yield from map(self.cut, [*{each.tobytes(): each for each in found}.values()][:most])

    def inequalities(
        self, more: float = np.inf, suspicion: Floats | float = 0
    ) -> Iterator[Inequality]:
        """One for each case that does not fit. If there is none, the capacities will do.

        The states under most `suspicion` go first, in all slots, and then those that failed lately.
        """
        rank = suspicion + 0.5 / (1 + (self._turn - self._state_rank) / 5)
        states = np.r_[NORMAL, 1 + np.argsort(-rank[1:], kind="stable")]
        slots = np.argsort(-self._slot_rank, kind="stable")
        groups = [states]
        if len(slots) > 1 and len(states) > 2 * _FIRST:
            groups = [states[:_FIRST], np.r_[NORMAL, states[_FIRST:]]]
        cases = np.hstack([(np.tile(each, len(slots)), slots.repeat(len(each))) for each in groups])
        for state, slot, verdict in self.verdicts(cases[0], cases[1], more):
            self._turn += 1
            self._state_rank[state] = self._slot_rank[slot] = self._turn
            if self.hop_limit == 1:
                yield from self._of_pairs(state)
            elif verdict == kernel.APART:
                yield self._of_distance(state)
            else:
                yield self._of_prices(state, refuted=verdict == kernel.SHORT)
            if state == NORMAL and len(states) > 1:
                return

    def _of_pairs(self, state: int) -> Iterator[Inequality]:
        """Where each demand has lightpaths of its own."""
        lack = self.volumes[int(state != NORMAL)].max(axis=0) * self._states.owed(state)
        for pair in np.argwhere(lack > self._matrix(state) * (1 + 1e-9)):
            lengths = np.zeros_like(lack)
            lengths[*pair] = 1
            yield self.inequality(lengths, whole=True)

    def _of_distance(self, state: int) -> Inequality:
        """A path within the limit on hops must skip a level of the breadth-first search (Dahl)."""
        demand = self.routing.demands[self.routing.tally["demand"][0]]
        source, target = int(demand["source"]), int(demand["target"])
        level = csgraph.shortest_path(self._matrix(state) > 0, unweighted=True, indices=source)
        if np.isinf(level[target]):
            return self.cut(np.isfinite(level))
        level = np.minimum(level, self.hop_limit)
        level[target] += 1
        alone = np.zeros_like(self.routing.lengths)
        alone[source, target] = 1
        skips = (level > level[:, None] + 1).astype(float)
        return self.inequality(alone, whole=True)._replace(lengths=skips)

    def _of_prices(self, state: int, *, refuted: bool) -> Inequality:
        lengths, capacity = self.routing.lengths, self._matrix(state)
        lengths = np.minimum(lengths, lengths[lengths < jit.BIG].max())
        if not lengths[capacity > 0].any():  # Each edge that overflows has a free detour.
            arcs, lengths = self.routing.arcs, np.zeros_like(lengths)
            price = self.routing.edges["price"][arcs["edge"]]
            lengths[arcs["tail"], arcs["head"]] = price * (price < jit.BIG)
        found = self.inequality(lengths / lengths[capacity > 0].max(), whole=False)
        there = float((found.lengths * capacity).sum()) / (self._states.room if state else 1)
        unlimited = self.hop_limit == len(lengths) - 1
        if refuted and unlimited and found.needs[state] > there * (1 + 1e-6):
            return found
        needs = np.zeros_like(found.needs)
        needs[state] = max(
            found.needs[state],
            there + (_MORE_IF_WHOLE if self.routing.tally["pressure"][0] == 0 else _MORE),
        )
        return Inequality(found.lengths, needs, proven=False)
