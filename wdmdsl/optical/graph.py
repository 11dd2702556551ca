"""The fibre network as arrays, with its shortest routes."""

from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse import csgraph

from wdmdsl.ir import Bools, Floats, Hop, Ints, Scenario

#: Room for the rounding of a sum of lengths; less than the audit leaves.
REACH_SLACK = 1 + 1e-10


class FiberGraph:
    """Links are numbered as in the scenario. Without lengths, each counts as one."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.names = scenario.names
        node = {name: index for index, name in enumerate(self.names)}
        links, size = scenario.links, len(node)
        self.tail: Ints = np.array([node[link.source] for link in links], np.int64)
        self.head: Ints = np.array([node[link.target] for link in links], np.int64)
        lengths = [link.length_km if scenario.has_lengths else 1 for link in links]
        self.length: Floats = np.array(lengths, np.float64)
        #: The link from one node to another, or -1.
        self.link: Ints = np.full((size, size), -1, np.int64)
        self.link[self.tail, self.head] = np.arange(len(links))
        reach = [kind.reach_km or np.inf for kind in scenario.transceivers]
        self.reach: Floats = np.array(reach, np.float64) * REACH_SLACK

    @cached_property
    def _shortest(self) -> tuple[Floats, Ints]:
        weights = np.full(self.link.shape, np.inf)
        weights[self.tail, self.head] = self.length
        if self.scenario.policy.symmetric:
            weights = np.maximum(weights, weights.T)
        graph = csgraph.csgraph_from_dense(weights, null_value=np.inf)
        distance, before = csgraph.dijkstra(graph, return_predecessors=True)
        return distance, before.astype(np.int64)

    @property
    def distance(self) -> Floats:
        """The length of the shortest route between two nodes; zero if there are no links."""
        return self._shortest[0] if len(self.tail) else np.zeros(self.link.shape)

    @cached_property
    def reachable(self) -> Bools:
        """Whether a lightpath can exist, by type, source and target."""
        possible = np.isfinite(self.distance) & ~np.eye(len(self.names), dtype=bool)
        return possible & (self.distance <= self.reach[:, None, None])

    def shortest_route(self, source: int, target: int) -> list[int]:
        """The nodes along it. Twins of a symmetric design get the same route."""
        if self.scenario.policy.symmetric and source > target:
            return self.shortest_route(target, source)[::-1]
        route = [target]
        while route[-1] != source:
            route.append(int(self._shortest[1][source, route[-1]]))
        return route[::-1]

    def shortest_hops(self, source: int, target: int) -> tuple[Hop, ...] | None:
        """The `hops` of a lightpath where there are no wavelengths to assign."""
        if not len(self.tail):
            return None
        route = (self.names[node] for node in self.shortest_route(source, target))
        return tuple(Hop(source=start, target=end) for start, end in pairwise(route))
