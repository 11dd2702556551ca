"""The fibre network as arrays, with its shortest routes."""

from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse import csgraph

from wdmdsl.ir import Bools, Floats, Hop, Ints, Scenario
from wdmdsl.optical.quality.model import Model
from wdmdsl.optical.stretches import Stretches

#: Room for the rounding of a sum of lengths; less than the audit leaves.
REACH_SLACK = 1 + 1e-10
#: Light in fibre covers this in a millisecond.
KM_PER_MS = 200.0


class FiberGraph:
    """Links are numbered as in the scenario. Without lengths, each counts as one."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.names = scenario.names
        self.node = node = {name: index for index, name in enumerate(self.names)}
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
    def exits(self) -> list[list[tuple[int, int, float]]]:
        """Link, far end and length of the links that leave each node. Twins need both ways."""
        usable = (self.link[self.head, self.tail] >= 0) | (not self.scenario.policy.symmetric)
        exits: list[list[tuple[int, int, float]]] = [[] for _ in self.names]
        for link in np.flatnonzero(usable).tolist():
            exits[self.tail[link]].append((link, int(self.head[link]), float(self.length[link])))
        return exits

    @cached_property
    def model(self) -> Model | None:
        """The model of signal quality, if the scenario asks for one."""
        quality = self.scenario.quality
        if quality is None:
            return None
        from wdmdsl.optical.quality.ook import on_off_keying

        return on_off_keying(self.scenario, worst_case=quality.estimate == "static")

    @cached_property
    def regenerates(self) -> Bools:
        """Whether a regenerator may stand at each node."""
        offer = self.scenario.regenerator
        sites = offer.nodes if offer else ()
        return np.array([sites is None or name in sites for name in self.names], bool)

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
    def transparent(self) -> Bools:
        """Whether a lone lightpath needs no regenerator, by type, source and target."""
        possible = np.isfinite(self.distance) & ~np.eye(len(self.names), dtype=bool)
        possible = possible & (self.distance <= self.reach[:, None, None])
        for kind in range(len(self.reach)) if self.model else ():
            possible[kind] &= Stretches(self).best_q(kind) > 0
        return possible

    @cached_property
    def regenerations(self) -> Floats:
        """No lightpath has fewer regenerators, by type, source and target. It may be infinite."""
        fewest = np.where(self.transparent, 0.0, np.inf)
        for site in np.flatnonzero(self.regenerates):
            fewest = np.minimum(fewest, fewest[:, :, site, None] + 1 + fewest[:, None, site, :])
        return np.where(np.eye(len(self.names), dtype=bool), np.inf, fewest)

    @cached_property
    def reachable(self) -> Bools:
        """Whether a lightpath may exist, by type, source and target."""
        return np.isfinite(self.regenerations)

    @property
    def limit_in_words(self) -> str:
        """What keeps lightpaths from going farther."""
        limits = [f"the longest reach is {self.reach.max():.6g} km"] * bool(
            self.reach.max() < np.inf
        )
        if quality := self.scenario.quality:
            limits.append(f"the Q factor must stay above {quality.threshold_db:g} dB")
        words = " and ".join(limits)
        return words + " between the sites of regenerators" * bool(self.regenerates.any())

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
