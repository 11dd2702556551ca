"""The network that runs today, as arrays. Without one, they are all zero."""

from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Existing, Ints, Running
from wdmdsl.optical.graph import FiberGraph

Path = tuple[int, ...]


class Survivor(NamedTuple):
    """A running lightpath that no outage takes down, by the numbers of its parts."""

    source: int
    target: int
    kind: int
    links: tuple[int, ...]
    running: Running


class Today:
    """Pinned lightpaths come first among the `survivors`, and then those of fewest links."""

    def __init__(self, graph: FiberGraph) -> None:
        scenario, node = graph.scenario, graph.node
        self.exists = scenario.existing is not None
        existing, lost = scenario.existing or Existing(), set(scenario.lost_lightpaths)
        kind = {kind.name: index for index, kind in enumerate(scenario.transceivers)}
        self.survivors: list[Survivor] = []
        for number, running in enumerate(existing.lightpaths):
            if number not in lost:
                way = [node[name] for name in running.route]
                links = tuple(int(graph.link[hop]) for hop in pairwise(way) if scenario.links)
                self.survivors.append(
                    Survivor(way[0], way[-1], kind[running.transceiver], links, running)
                )
        self.survivors.sort(key=lambda each: (not each.running.pinned, len(each.links)))
        #: Survivors, and those of them that are pinned, by type, source and target.
        self.count: Ints = np.zeros((len(kind), len(node), len(node)), np.int64)
        self.pinned: Ints = np.zeros_like(self.count)
        for each in self.survivors:
            self.count[each.kind, each.source, each.target] += 1
            self.pinned[each.kind, each.source, each.target] += each.running.pinned
        #: Installed ports by side, type and node; converters, then regenerators, by node.
        self.ports: Ints = np.zeros((2, len(kind), len(node)), np.int64)
        self.devices: Ints = np.zeros((2, len(node)), np.int64)
        for (name, device, transceiver), count in existing.installed.items():
            if transceiver is None:
                self.devices[int(device == "regenerators"), node[name]] = count
            else:
                self.ports[int(device == "receivers"), kind[transceiver], node[name]] = count
        #: Lightpaths by link and wavelength, lost ones included. A link that is cut is -1.
        self.channels = Counter(
            (int(graph.link[node[start], node[end]]), wave)
            for running in existing.lightpaths
            for start, end, _, wave in running.channels
        )
        #: Gbps by demand and path.
        self.routes: dict[tuple[int, int], dict[Path, float]] = defaultdict(dict)
        for carried in existing.routes:
            path = tuple(node[name] for name in carried.path)
            paths = self.routes[path[0], path[-1]]
            paths[path] = paths.get(path, 0) + carried.rate_gbps
        self.routes = dict(self.routes)

    @property
    def cut_channels(self) -> int:
        """Those on links that are out of service, which every plan darkens."""
        return sum(count for (link, _), count in self.channels.items() if link < 0)

    @property
    def lost_channels(self) -> int:
        """Those of all lightpaths that an outage takes down."""
        kept = sum(len(each.running.wavelengths) for each in self.survivors)
        return self.channels.total() - kept
