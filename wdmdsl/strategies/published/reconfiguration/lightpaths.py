"""Lightpaths of one type that are set up and torn down one at a time."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from wdmdsl.graphs import Pair
from wdmdsl.ir import Ints
from wdmdsl.ir.occupancy import lowest
from wdmdsl.models.instance import Instance
from wdmdsl.optical.connection import Connection
from wdmdsl.optical.paths import Paths

#: Routes by length that are tried where the one of fewest links is beyond reach.
_BY_LENGTH = 5


class LightpathSet:
    """It starts with what survives of today's network. `count` is by source and target."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._graph = instance, instance.graph
        self.up: dict[Pair, list[Connection]] = defaultdict(list)
        self.count: Ints = np.zeros((instance.nodes, instance.nodes), np.int64)
        self._occupancy = instance.graph.occupancy()
        for each in instance.today.survivors:
            self._switch(each, 1)

    def _switch(self, each: Connection, sign: int) -> None:
        (self._occupancy.add if sign > 0 else self._occupancy.remove)(each.blocks)
        (self.up[each[:2]].append if sign > 0 else self.up[each[:2]].remove)(each)
        self.count[each[:2]] += sign

    def _fewest_links(self, source: int, target: int) -> tuple[int, ...] | None:
        """Breadth first on all wavelengths at once. Among equals, the lowest wavelength."""
        graph, levels, seen = self._graph, [{source: -1}], defaultdict(int, {source: -1})
        open_on = self._occupancy.along
        while levels[-1] and target not in levels[-1]:
            level: dict[int, int] = defaultdict(int)
            for node, waves in levels[-1].items():
                for link, end, _ in graph.exits[node]:
                    if fresh := waves & open_on((link,)) & ~seen[end]:
                        level[end] |= fresh
                        seen[end] |= fresh
            levels.append(level)
        if not levels[-1]:
            return None
        wave, node, links = levels[-1][target] & -levels[-1][target], target, []
        for earlier in reversed(levels[:-1]):
            ways = (
                (k, w) for at, w in earlier.items() for k, to, _ in graph.exits[at] if to == node
            )
            links.append(next(k for k, w in ways if w & wave & open_on((k,))))
            node = int(graph.tail[links[-1]])
        return tuple(links[::-1])

    def _routes(self, source: int, target: int) -> Iterator[tuple[int, ...]]:
        if links := self._fewest_links(source, target):
            if self._graph.length[list(links)].sum() <= self._graph.reach[0]:
                yield links
            yield from Paths(self._graph).shortest(source, target, _BY_LENGTH, 0)

    def possible(self, source: int, target: int) -> Connection | None:
        """The lightpath that would be set up, if ports and wavelengths allow one."""
        instance, scenario = self._instance, self._instance.scenario
        busy = self.count[source].sum(), self.count[:, target].sum()
        lacks_port = (busy >= instance.ports[(0, 1), (source, target)]).any()
        if lacks_port or not instance.pairs[source, target]:
            return None
        if not scenario.links:
            return Connection(source, target, 0)
        for links in self._routes(source, target):
            if not scenario.has_fibers:
                return Connection(source, target, 0, links=links)
            if (wave := lowest(self._occupancy.along(links))) >= 0:
                fibers = tuple(self._occupancy.first_fiber(link, wave) for link in links)
                return Connection(source, target, 0, None, links, fibers, (wave,) * len(links))
        return None

    def set_up(self, source: int, target: int) -> bool:
        if running := self.possible(source, target):
            self._switch(running, 1)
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
        self._switch(newest, -1)
