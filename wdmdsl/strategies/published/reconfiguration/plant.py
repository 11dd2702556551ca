"""Lightpaths of one type that are set up and torn down one at a time."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from wdmdsl.ir import Ints, Running
from wdmdsl.models.instance import Instance
from wdmdsl.optical.grid import Grid
from wdmdsl.optical.paths import Paths
from wdmdsl.strategies.published.channels import Channels, lowest

Pair = tuple[int, int]
#: Routes by length that are tried where the one of fewest links is beyond reach.
_BY_LENGTH = 5


class Plant:
    """It starts with what survives of today's network. `count` is by source and target."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._graph = instance, instance.graph
        self.up: dict[Pair, list[Running]] = defaultdict(list)
        self.count: Ints = np.zeros((instance.nodes, instance.nodes), np.int64)
        self._channels = Channels(Grid(instance.graph))
        for each in instance.today.survivors:
            self._switch((each.source, each.target), each.running, 1)

    def _switch(self, pair: Pair, running: Running, sign: int) -> None:
        graph, switch = self._graph, self._channels.take if sign > 0 else self._channels.release
        for start, end, fiber, wave in running.channels:
            switch(graph.link[graph.node[start], graph.node[end]], fiber, wave)
        self.count[pair] += sign
        if sign > 0:
            self.up[pair].append(running)
        else:
            self.up[pair].remove(running)

    def _fewest_links(self, source: int, target: int) -> tuple[int, ...] | None:
        """Breadth first on all wavelengths at once. Among equals, the lowest wavelength."""
        graph, levels, seen = self._graph, [{source: -1}], defaultdict(int, {source: -1})
        open_waves = self._channels.open
        while levels[-1] and target not in levels[-1]:
            level: dict[int, int] = defaultdict(int)
            for node, waves in levels[-1].items():
                for link, end, _ in graph.exits[node]:
                    if fresh := waves & open_waves[link] & ~seen[end]:
                        level[end] |= fresh
                        seen[end] |= fresh
            levels.append(level)
        if not levels[-1]:
            return None
        wave, node, links = levels[-1][target] & -levels[-1][target], target, []
        for earlier in reversed(levels[:-1]):
            ways = ((int(graph.link[start, node]), waves) for start, waves in earlier.items())
            links.append(next(k for k, w in ways if k >= 0 and w & wave & open_waves[k]))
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
            if (wave := lowest(self._channels.along(links))) >= 0:
                fibers = tuple(self._channels.first_fiber(link, wave) for link in links)
                tuning = (wave,) * len(links)
                return Running(route=route, transceiver=kind, fibers=fibers, wavelengths=tuning)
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
