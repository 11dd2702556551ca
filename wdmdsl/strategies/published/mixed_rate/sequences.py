"""The cheapest sequence of new lightpaths between two nodes, (3.19) to (3.25).

That program asks for a shortest path over the pairs of nodes that have a free route and wavelength,
so it is solved as one. Among equals, which the thesis leaves to the solver, the sequence has the
fewest hops and each lightpath the lowest wavelength.
"""

import heapq
from collections.abc import Mapping, Sequence
from itertools import pairwise

from wdmdsl.ir import Hop, Lightpath
from wdmdsl.optical.graph import FiberGraph
from wdmdsl.optical.grid import Grid
from wdmdsl.optical.paths import Path
from wdmdsl.strategies.published.channels import Channels, lowest

#: The routes within reach by type, source and target, those with the fewest hops first.
Routes = Mapping[tuple[int, int, int], Sequence[Path]]


class Spectrum:
    """`prices` are the ξ of each type."""

    def __init__(self, graph: FiberGraph, routes: Routes, prices: Sequence[float]) -> None:
        self._graph, self._prices, grid = graph, prices, Grid(graph)
        self._guard = grid.guard.tolist()
        self._routes = {key: list(reversed(paths)) for key, paths in routes.items()}
        #: What each type may use: the guards of a lightpath are closed to some types only.
        self._channels = [Channels(grid) for _ in prices]
        self.lightpaths: list[Lightpath] = []

    def _first_fit(self, kind: int, source: int, target: int) -> tuple[Path, int] | None:
        routes = self._routes.get((kind, source, target))
        while routes:
            if free := self._channels[kind].along(routes[-1]):
                return routes[-1], lowest(free)
            routes.pop()  # Nothing is ever torn down, so it stays full.
        return None

    def _cheapest(self, source: int, target: int) -> list[tuple[int, int]] | None:
        """Each node of the sequence, with the type of the lightpath that arrives there."""
        heap, done = [(0.0, 0, [(source, 0)])], set()
        while heap:
            price, hops, sequence = heapq.heappop(heap)
            node = sequence[-1][0]
            if node == target:
                return sequence
            if node in done:
                continue
            done.add(node)
            for kind, step in enumerate(self._prices):
                for end in range(len(self._graph.names)):
                    if end not in done and (found := self._first_fit(kind, node, end)):
                        longer = [*sequence, (end, kind)]
                        heapq.heappush(heap, (round(price + step, 9), hops + len(found[0]), longer))
        return None

    def _take(self, kind: int, route: Path, wave: int) -> None:
        scenario, hops = self._graph.scenario, []
        for link in route:
            fiber = self._channels[kind].first_fiber(link, wave)
            for channels, guard in zip(self._channels, self._guard[kind], strict=True):
                channels.take(link, fiber, wave, guard)
            start, end = scenario.links[link].source, scenario.links[link].target
            hops.append(Hop(source=start, target=end, fiber=fiber, wavelength=wave))
        name = scenario.transceivers[kind].name
        self.lightpaths.append(
            Lightpath(
                source=hops[0].source, target=hops[-1].target, transceiver=name, hops=tuple(hops)
            )
        )

    def connect(self, source: int, target: int) -> list[tuple[int, int, int]]:
        """Set up a sequence, and return the type and the ends of its lightpaths."""
        made = []
        for (start, _), (end, kind) in pairwise(self._cheapest(source, target) or ()):
            # An earlier one of the sequence may have taken the last channel; the next try goes on.
            if found := self._first_fit(kind, start, end):
                self._take(kind, *found)
                made.append((kind, start, end))
        return made
