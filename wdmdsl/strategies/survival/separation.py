"""Whether capacities carry the traffic in every state and slot, and rows that say why not.

They do if and only if they meet every metric inequality (Iri; Onaga and Kakusho): under any lengths,
the traffic on its shortest paths needs no more than there is.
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
from wdmdsl.strategies.survival.candidates import Capacities
from wdmdsl.strategies.survival.kernels import routing as kernel
from wdmdsl.strategies.survival.kernels.cuts import CutSearch, find_cuts

_PATHS, _WORK, _WORK_AT_ONCE = 7, 9e-9, 4_000_000
_CUT_TRIES, _FEWEST_TRIES = 3, 40
#: What is asked for beyond capacities that may do, but for which no routing was found.
_MORE = 0.02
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


class Separator:
    """A `relaxed` one splits demands freely and heeds no limit on hops but one."""

    def __init__(
        self, instance: Instance, states: States, budget: Budget, *, relaxed: bool = False
    ) -> None:
        self._instance, self._states, self._budget = instance, states, budget
        policy, nodes = instance.scenario.policy, instance.nodes
        volumes = np.stack([instance.demand, states.rerouted])
        if relaxed and instance.reconfigurable:
            volumes = volumes[:, [instance.demand.sum(axis=(1, 2)).argmax()]]
        elif instance.fixed and not relaxed:
            volumes = volumes.max(axis=1, keepdims=True)
        #: By failure or none, slot, source and target. A fixed routing is that of the peaks.
        self.volumes: Floats = volumes
        self._symmetric, self.hop_limit = policy.symmetric, instance.hop_limit
        self.hop_limit = nodes - 1 if relaxed and self.hop_limit > 1 else self.hop_limit
        owed = np.array([states.owed(state) for state in range(len(states))])
        #: Whether each demand can take the paths of its opposite.
        self.mirrored = policy.symmetric and all(
            np.array_equal(each, each.swapaxes(-1, -2)) for each in (volumes, owed)
        )
        sent = volumes[0].any(axis=0)
        source, target = np.nonzero(np.triu(sent) if self.mirrored else sent)
        demands = np.zeros(len(source), kernel.DEMAND)
        demands["source"], demands["target"] = source, target
        demands["step"] = 0 if relaxed else self._steps()[source, target]
        shape, layers = (2, _PATHS, len(demands)), self.hop_limit * (self.hop_limit < nodes - 1) + 1
        self.routing = kernel.Routing(
            arcs=np.zeros(0, kernel.ARC),
            edges=np.zeros(0, kernel.EDGE),
            demands=demands,
            first=np.zeros(nodes + 1, np.int64),
            paths=np.zeros(shape, kernel.PATH),
            edges_of=np.zeros((*shape, self.hop_limit), np.uint16),
            usual_paths=np.zeros(len(demands), np.int64),
            usual_load=np.zeros(0),
            capacities=np.zeros((0, 0)),
            volumes=np.ascontiguousarray(volumes[:, :, source, target]),
            owed=np.ascontiguousarray(owed[:, source, target]),
            distance=np.zeros((layers, nodes)),
            before=np.zeros((layers, nodes), np.int64),
            queue=np.zeros((3, nodes + 1), np.int64),
            lengths=np.zeros((nodes, nodes)),
            tally=np.zeros(1, kernel.TALLY),
            cold=bool(policy.unit_gbps and states.share < 1),
        )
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
            *np.zeros((4, nodes)),
            jit.stream(0),
            np.zeros((tries, nodes), bool),
            np.zeros(tries),
        )

    def _steps(self) -> Floats:
        instance, unit = self._instance, self._instance.scenario.policy.unit_gbps
        if instance.unsplittable or unit is None:
            return np.full(instance.peak.shape, jit.BIG * instance.unsplittable)
        if not instance.fixed:
            return np.full(instance.peak.shape, unit / instance.unit_gbps)
        units = np.rint(instance.scenario.traffic.gbps / unit).astype(np.int64)
        return np.asarray(instance.peak / np.gcd.reduce(units, axis=0).clip(1))

    def load(self, capacities: Capacities) -> None:
        """Those that the other methods try."""
        (tail, head), amount = capacities.ends.T, capacities.amount.copy()
        amount[1:] *= self._states.room
        edge = np.arange(len(tail))
        if self._symmetric:
            tail, head = np.r_[tail, head], np.r_[head, tail]
            edge = np.r_[edge, edge + len(edge) * (not self.mirrored)]
            amount = amount if self.mirrored else np.hstack([amount, amount])
        if amount.shape[1] > np.iinfo(np.uint16).max:
            raise TimeoutError
        arcs, order = np.zeros(len(tail), kernel.ARC), np.argsort(tail, kind="stable")
        arcs["tail"], arcs["head"], arcs["edge"] = tail[order], head[order], edge[order]
        self.routing = self.routing._replace(
            arcs=arcs,
            edges=np.zeros(amount.shape[1], kernel.EDGE),
            first=np.searchsorted(arcs["tail"], np.arange(self._instance.nodes + 1)),
            usual_load=np.zeros(amount.shape[1]),
            capacities=np.ascontiguousarray(amount),
        )

    def _matrix(self, state: int) -> Floats:
        arcs, found = self.routing.arcs, np.zeros_like(self.routing.lengths)
        found[arcs["tail"], arcs["head"]] = self.routing.capacities[state, arcs["edge"]]
        return found

    def inequality(self, lengths: Floats, *, whole: bool) -> Inequality:
        """For lengths that no path undercuts, in the slot that needs most."""
        weighted = self._masks * lengths.ravel()
        volumes = self.volumes.reshape(*self.volumes.shape[:2], -1)
        needs = (volumes[1] @ weighted.T).max(axis=0)[self._mask_of] / self._states.room
        needs[NORMAL] = (volumes[0] @ lengths.ravel()).max()
        self._budget.spend(volumes.size * len(weighted) * 5e-10 + 5e-5)
        return Inequality(lengths, needs, whole)

    def _only_in(self, state: int, need: float) -> Floats:
        return np.where(np.arange(len(self._states)) == state, need, 0.0)

    def cut(self, inside: Bools) -> Inequality:
        return self.inequality(np.outer(inside, ~inside).astype(float), whole=True)

    def cuts(self, seeds: Ints, most: int) -> Iterator[Inequality]:
        """Around those nodes, the worst first. Slots that failed lately are looked at most."""
        slots, search, routing = (
            np.argsort(-self._slot_rank, kind="stable"),
            self._cuts,
            self.routing,
        )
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

    def verdicts(
        self, states: Ints, slots: Ints, more: float = np.inf
    ) -> Iterator[tuple[int, int, int]]:
        """State, slot and verdict of each case that does not fit, up to `more` cases after the first."""
        case, end, tally = 0, len(states), self.routing.tally
        while case < end:
            case = kernel.first_failing(self.routing, states[:end], slots, case, _WORK_AT_ONCE)
            self._budget.spend(3e-5 + _WORK * tally["work"][0])
            if verdict := int(tally["verdict"][0]):
                yield int(states[case]), int(slots[case]), verdict
                case, end = case + 1, int(min(end, case + 1 + more))
            if self._budget.stopped and case < end:
                raise TimeoutError

    def inequalities(
        self, more: float = np.inf, suspicion: Floats | float = 0
    ) -> Iterator[Inequality]:
        """One for each case that does not fit. If there is none, the capacities will do.

        The states under most `suspicion` go first, in all slots, and then those that failed lately.
        """
        rank = suspicion + 0.5 / (1 + (self._turn - self._state_rank) / 5)
        states = np.r_[NORMAL, 1 + np.argsort(-rank[1:], kind="stable")]
        slots = np.argsort(-self._slot_rank, kind="stable")
        groups = (
            [states]
            if len(slots) == 1 or len(states) < 2 * _FIRST
            else [states[:_FIRST], np.r_[NORMAL, states[_FIRST:]]]
        )
        cases = np.hstack(
            [(np.tile(group, len(slots)), slots.repeat(len(group))) for group in groups]
        )
        for state, slot, verdict in self.verdicts(*cases, more):
            self._turn += 1
            self._state_rank[state] = self._slot_rank[slot] = self._turn
            if self.hop_limit == 1:
                yield from self._of_pairs(state)
            else:
                yield (
                    self._of_distance(state) if verdict == kernel.APART else self._of_prices(state)
                )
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

    def _of_prices(self, state: int) -> Inequality:
        lengths, capacity = self.routing.lengths, self._matrix(state)
        lengths = np.minimum(lengths, lengths[lengths < jit.BIG].max())
        if not lengths[capacity > 0].any():  # Each edge that overflows has a free detour.
            arcs, lengths = self.routing.arcs, np.zeros_like(lengths)
            price = self.routing.edges["price"][arcs["edge"]]
            lengths[arcs["tail"], arcs["head"]] = price * (price < jit.BIG)
        found = self.inequality(lengths / lengths[capacity > 0].max(), whole=False)
        there = float((found.lengths * capacity).sum()) / (self._states.room if state else 1)
        if (
            found.needs[state] > there * (1 + 1e-6)
            and self.hop_limit == len(lengths) - 1
            and self.routing.tally["verdict"][0] == kernel.SHORT
        ):
            return found
        return Inequality(
            found.lengths,
            self._only_in(state, max(found.needs[state], there + _MORE)),
            proven=False,
        )
