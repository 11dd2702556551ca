"""Something that has to cross the links, and what it takes of them.

Give each link a length. Whatever is sent covers at least the shortest distance, and all that the
links hold, times their lengths, must add up to that. A cut is the case of lengths zero and one.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from wdmdsl.ir import Floats
from wdmdsl.models.cuts import whole
from wdmdsl.models.instance import Instance
from wdmdsl.optical.grid import Grid


class Load(NamedTuple):
    """`amount[slot, source, target]` is sent, and a channel holds `size[link]` of it."""

    amount: Floats
    size: Floats
    in_lightpaths: bool


class Bottleneck(NamedTuple):
    """In some slot the load covers `volume`, by these `lengths`. A `cut` lists its senders."""

    load: Load
    lengths: Floats
    volume: float
    cut: tuple[int, ...] = ()


def traffic(instance: Instance) -> Load:
    """However it is groomed, each link passes it at the best rate that gets across."""
    graph = instance.graph
    crosses = (graph.length <= graph.reach[:, None]) & Grid(graph).usable
    size = (crosses * instance.size[:, None]).max(axis=0, initial=0)
    return Load(instance.demand, size, in_lightpaths=False)


def lightpaths(instance: Instance) -> Load:
    """The fewest lightpaths between each pair, where demands cannot share them."""
    largest = (instance.allowed * instance.size[:, None, None]).max(axis=0, initial=1)
    count = whole((instance.demand if instance.reconfigurable else instance.peak[None]) / largest)
    if instance.scenario.policy.symmetric:
        count = np.maximum(count, count.swapaxes(1, 2))
    return Load(count, np.sign(traffic(instance).size), in_lightpaths=True)


def distances(instance: Instance, load: Load, lengths: Floats) -> Floats:
    """Over the links that can hold any of the load."""
    graph, weights = instance.graph, np.full((instance.nodes, instance.nodes), np.inf)
    weights[graph.tail, graph.head] = np.where(load.size > 0, lengths, np.inf)
    return np.asarray(csgraph.dijkstra(csgraph.csgraph_from_dense(weights, null_value=np.inf)))


def volumes(instance: Instance, load: Load, lengths: Floats) -> Floats:
    """The distance that the load covers in each slot."""
    return np.tensordot(load.amount, np.nan_to_num(distances(instance, load, lengths), posinf=0), 2)
