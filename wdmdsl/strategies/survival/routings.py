"""Routing the traffic of each state and slot within given capacities, as the policy allows."""

from collections.abc import Iterator

import numpy as np

from wdmdsl import jit
from wdmdsl.ir import Floats, Ints
from wdmdsl.lp import Budget
from wdmdsl.models.instance import Instance
from wdmdsl.models.survival.states import States
from wdmdsl.strategies.survival.candidates import Capacities
from wdmdsl.strategies.survival.kernels import flows as kernel
from wdmdsl.strategies.survival.kernels.routing import first_failing

#: A demand has one path less than this.
_PATHS = 7
_WORK, _WORK_AT_ONCE = 9e-9, 4_000_000


class Routings:
    """The same capacities always get the same routing. A case is a state in a slot.

    `relaxed` ones split demands freely, and heed no limit on hops but one.
    """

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

    def verdicts(
        self, states: Ints, slots: Ints, more: float = np.inf
    ) -> Iterator[tuple[int, int, int]]:
        """State, slot and verdict of each case that fails, up to `more` cases after the first."""
        case, end, tally = 0, len(states), self.routing.tally
        while case < end:
            case = first_failing(self.routing, states[:end], slots, case, _WORK_AT_ONCE)
            self._budget.spend(3e-5 + _WORK * tally["work"][0])
            if verdict := int(tally["verdict"][0]):
                yield int(states[case]), int(slots[case]), verdict
                case, end = case + 1, int(min(end, case + 1 + more))
            if self._budget.stopped and case < end:
                raise TimeoutError
