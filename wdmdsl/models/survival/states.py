"""The operating states of a network that reroutes: the normal one, and one for each failure."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from wdmdsl.ir import Bools, Floats
from wdmdsl.ir.failures import Failure, failures
from wdmdsl.models.instance import Instance

NORMAL = 0


class States:
    """`down` is by state and link."""

    def __init__(self, instance: Instance) -> None:
        self._instance, scenario = instance, instance.scenario
        self.failures = [Failure("nothing", "", frozenset())]
        self.failures += failures(scenario) if scenario.reroutes else []
        self.down: Bools = np.zeros((len(self.failures), len(scenario.links)), bool)
        for row, failure in zip(self.down, self.failures, strict=True):
            row[list(failure.links)] = True
        self.share = scenario.survive.kept_share if scenario.survive else 1.0
        #: What a unit of capacity holds after a failure, which no `require` on congestion binds.
        self.room = scenario.policy.utilization / instance.fill
        self._excuses = bool(scenario.survive and scenario.survive.cut_off == "excused")
        self._owed: dict[int, Bools] = {}
        self._all = np.ones((instance.nodes, instance.nodes), bool)

    def __len__(self) -> int:
        return len(self.failures)

    def joined(self, state: int) -> Bools:
        """By source and target: whether links lead there."""
        graph, up = self._instance.graph, ~self.down[state]
        links = sparse.csr_array(
            (np.ones(up.sum()), (graph.tail[up], graph.head[up])), self._all.shape
        )
        if csgraph.connected_components(links, connection="strong")[0] == 1:
            return self._all
        return np.asarray(np.isfinite(csgraph.shortest_path(links, unweighted=True)))

    def owed(self, state: int) -> Bools:
        """By source and target: whether traffic must be carried."""
        if state not in self._owed:
            owed = self.joined(state) if self._excuses and state != NORMAL else self._all
            if failed := list(self.failures[state].nodes):
                owed = owed.copy()
                owed[failed] = owed[:, failed] = False
            self._owed[state] = owed
        return self._owed[state]

    @cached_property
    def kept(self) -> Floats:
        """By slot, source and target: the `share`, rounded up to whole units."""
        instance, unit = self._instance, self._instance.scenario.policy.unit_gbps
        if self.share == 1 or unit is None:
            return np.broadcast_to(self.share, instance.demand.shape)
        units = np.rint(instance.scenario.traffic.gbps / unit).astype(np.int64)
        parts = (np.gcd.reduce(units, axis=0) if instance.fixed else units).clip(1)
        return np.broadcast_to(np.ceil(parts * self.share * (1 - 1e-9)) / parts, units.shape)

    @cached_property
    def rerouted(self) -> Floats:
        """What must be carried after a failure that excuses nothing."""
        return self._instance.demand * self.kept

    def demand(self, state: int) -> Floats:
        """By slot, source and target."""
        return self._instance.demand if state == NORMAL else self.rerouted * self.owed(state)
