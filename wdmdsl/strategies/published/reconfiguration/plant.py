"""Lightpaths of one type that are set up and torn down one at a time."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from wdmdsl.ir import Ints, Running
from wdmdsl.models.instance import Instance
from wdmdsl.optical.grid import Grid
from wdmdsl.optical.paths import Paths

Pair = tuple[int, int]
#: Routes by length that are tried where the one of fewest links is beyond reach.
_BY_LENGTH = 5


class Plant:
    """It starts with what survives of today's network. `count` is by source and target."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._graph, grid = instance, instance.graph, Grid(instance.graph)
        self.up: dict[Pair, list[Running]] = defaultdict(list)
        self.count: Ints = np.zeros((instance.nodes, instance.nodes), np.int64)
        #: The free wavelengths of each fibre of each link, as the bits of a number.
        self._free = [
            [(1 << waves) - 1] * fibers
            for fibers, waves in zip(grid.fibers.tolist(), grid.waves.tolist(), strict=True)
        ]
        for each in instance.today.survivors:
            self._switch((each.source, each.target), each.running, 1)

    def _switch(self, pair: Pair, running: Running, sign: int) -> None:
        graph = self._graph
        for start, end, fiber, wave in running.channels:
            self._free[graph.link[graph.node[start], graph.node[end]]][fiber] ^= 1 << wave
        self.count[pair] += sign
        if sign > 0:
            self.up[pair].append(running)
        else:
            self.up[pair].remove(running)

    def _open(self, link: int) -> int:
        waves = 0
        for fiber in self._free[link]:
            waves |= fiber
        return waves

    def _fewest_links(self, source: int, target: int) -> tuple[int, ...] | None:
        """Breadth first on all wavelengths at once. Among equals, the lowest wavelength."""
        graph, levels, seen = self._graph, [{source: -1}], defaultdict(int, {source: -1})
        while levels[-1] and target not in levels[-1]:
            level: dict[int, int] = defaultdict(int)
            for node, waves in levels[-1].items():
                for link, end, _ in graph.exits[node]:
                    if fresh := waves & self._open(link) & ~seen[end]:
                        level[end] |= fresh
                        seen[end] |= fresh
            levels.append(level)
        if not levels[-1]:
            return None
        wave, node, links = levels[-1][target] & -levels[-1][target], target, []
        for earlier in reversed(levels[:-1]):
            ways = ((int(graph.link[start, node]), waves) for start, waves in earlier.items())
            links.append(next(k for k, w in ways if k >= 0 and w & wave & self._open(k)))
            node = int(graph.tail[links[-1]])
        return tuple(links[::-1])

    def _routes(self, source: int, target: int) -> Iterator[tuple[int, ...]]:
        if links := self._fewest_links(source, target):
            if self._graph.length[list(links)].sum() <= self._graph.reach[0]:
                yield links
            yield from Paths(self._graph).shortest(source, target, _BY_LENGTH, 0)

    def possible(self, source: int, target: int) -> Running | None:
        """The lightpath that would be set up, if ports and wavelengths allow one."""
        instance, graph, scenario = self._instance, self._graph, self._instance.scenario
        busy = self.count[source].sum(), self.count[:, target].sum()
        if (
            not instance.pairs[source, target]
            or (busy >= instance.ports[(0, 1), (source, target)]).any()
        ):
            return None
        kind, names = scenario.transceivers[0].name, graph.names
        if not scenario.links:
            return Running(route=(names[source], names[target]), transceiver=kind)
        for links in self._routes(source, target):
            route = (names[source], *(names[graph.head[link]] for link in links))
            if not scenario.has_fibers:
                return Running(route=route, transceiver=kind)
            waves = -1
            for link in links:
                waves &= self._open(link)
            if wave := waves & -waves:
                fibers = [[bool(f & wave) for f in self._free[link]].index(True) for link in links]
                tuning = (wave.bit_length() - 1,) * len(links)
                return Running(route=route, transceiver=kind, fibers=(*fibers,), wavelengths=tuning)
        return None

    def set_up(self, source: int, target: int) -> bool:
        if running := self.possible(source, target):
            self._switch((source, target), running, 1)
        return running is not None

    def set_up_chain(self, path: tuple[int, ...]) -> bool:
        """A lightpath for each hop, or none at all."""
        for done, pair in enumerate(pairwise(path)):
            if not self.set_up(*pair):
                for built in pairwise(path[: done + 1]):
                    self.tear_down(*built)
                return False
        return True

    def removable(self, source: int, target: int) -> bool:
        return any(not running.pinned for running in self.up[source, target])

    def tear_down(self, source: int, target: int) -> None:
        """The newest that is not pinned."""
        newest = next(each for each in reversed(self.up[source, target]) if not each.pinned)
        self._switch((source, target), newest, -1)
