"""The cheapest sequence of new lightpaths between two nodes, (3.19) to (3.25).

That program asks for a shortest path over the pairs of nodes that have a free route and wavelength,
so it is solved as one. Among equals, which the thesis leaves to the solver, the sequence has the
fewest hops and each lightpath the lowest wavelength.
"""

import heapq
from collections.abc import Mapping, Sequence
from itertools import pairwise

from wdmdsl.ir import Lightpath
from wdmdsl.ir.occupancy import lowest
from wdmdsl.optical.connection import Connection
from wdmdsl.optical.graph import FiberGraph
from wdmdsl.optical.paths import Links

#: The routes within reach by type, source and target, those with the fewest hops first.
Routes = Mapping[tuple[int, int, int], Sequence[Links]]


class Sequences:
    """`prices` are the ξ of each type."""

    def __init__(self, graph: FiberGraph, routes: Routes, prices: Sequence[float]) -> None:
        self._graph, self._prices, self._occupancy = graph, prices, graph.occupancy()
        self._routes = {key: list(reversed(paths)) for key, paths in routes.items()}
        self.lightpaths: list[Lightpath] = []

    def _first_fit(self, kind: int, source: int, target: int) -> tuple[Links, int] | None:
        routes = self._routes.get((kind, source, target))
        while routes:
            if free := self._occupancy.along(routes[-1], kind):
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

    def connect(self, source: int, target: int) -> list[tuple[int, int, int]]:
        """Set up a sequence, and return the type and the ends of its lightpaths."""
        made = []
        for (start, _), (end, kind) in pairwise(self._cheapest(source, target) or ()):
            # An earlier one of the sequence may have taken the last channel; the next try goes on.
            if found := self._first_fit(kind, start, end):
                links, wave = found
                fibers = tuple(self._occupancy.first_fiber(link, wave, kind) for link in links)
                placed = Connection(start, end, kind, None, links, fibers, (wave,) * len(links))
                self._occupancy.add(placed.blocks)
                self.lightpaths.append(self._graph.lightpath(placed))
                made.append((kind, start, end))
        return made
