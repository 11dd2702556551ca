"""Hub-and-spoke networks to start from.

Where most demands are far below one lightpath, the cheapest networks groom at a few hubs. Annealing
is slow to grow a hub, or to move one, but quick to refine a network that has the right ones.
"""

import math

import numpy as np
from scipy.sparse import csgraph

from wdmdsl.graphs import walk_back
from wdmdsl.ir import Floats, Ints
from wdmdsl.models.instance import Instance
from wdmdsl.strategies.grooming.loading.staircase import Staircases

#: The numbers of hubs that are worth a try, if each has so many nodes.
_COUNTS, _NODES_PER_HUB = (2, 3, 4, 6, 8, 12), 5
#: So many single hubs are tried.
_STARS = 2
#: A pair outside the network is as long as so many within it.
_DETOUR = 50


class Hubs:
    def __init__(self, instance: Instance, staircases: Staircases) -> None:
        self._instance, nodes = instance, instance.nodes
        self._traffic = instance.node_traffic.max(axis=(0, 1))
        self._km = np.nan_to_num(instance.graph.distance, posinf=1e9) + 1e-6 * (1 - np.eye(nodes))
        pairs = np.flatnonzero(instance.pairs)
        #: By hub and node: the price of lightpaths for all of the node's traffic.
        self._access = np.zeros((nodes, nodes))
        self._access[pairs % nodes, pairs // nodes] = staircases.price(
            pairs, self._traffic[pairs // nodes]
        ) + 1e-6 * (1 + self._km.flat[pairs])

    def medians(self, count: int) -> list[int]:
        """Hubs to which the traffic has a short way: a local optimum of the p-median problem."""
        way, hubs = self._km * self._traffic, list[int]()
        for _ in range(4 * count):
            hubs = hubs[len(hubs) == count :]
            nearest = way[hubs].min(axis=0, initial=np.inf)
            hubs.append(int(np.minimum(way, nearest).sum(axis=1).argmin()))
        return hubs

    def filling(self) -> list[int]:
        """So many hubs that the pairs of them fill a lightpath each."""
        count = math.ceil(math.sqrt(self._traffic.sum() / self._instance.size.max()))
        return self.medians(min(count, self._instance.nodes))

    def choices(self) -> list[list[int]]:
        stars = csgraph.dijkstra(self._access).sum(axis=1).argsort(kind="stable")[:_STARS].tolist()
        counts = [count for count in _COUNTS if count * _NODES_PER_HUB <= self._instance.nodes]
        return [*([star] for star in stars), *map(self.medians, counts)]

    def trees(self, hubs: list[int]) -> Ints:
        """Predecessors by source, where each node joins its cheapest hub, and hubs each other."""
        price: Floats
        price, before = csgraph.dijkstra(self._access, indices=hubs, return_predecessors=True)
        chosen = np.zeros_like(self._instance.pairs)
        joins = [
            *enumerate(price.argmin(axis=0)),
            *((to, k) for to in hubs for k in range(len(hubs))),
        ]
        for node, hub in joins:
            if np.isfinite(price[hub, node]):
                path = walk_back(before[hub], hubs[hub], node)
                chosen[path[:-1], path[1:]] = True
        length = 1.0 * ((chosen | chosen.T) & self._instance.pairs)
        if csgraph.connected_components(length, connection="strong")[0] > 1:
            length = np.where(length, 1, _DETOUR) * self._instance.pairs
        return np.asarray(csgraph.dijkstra(length, return_predecessors=True)[1], np.int64)
