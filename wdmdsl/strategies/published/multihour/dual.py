"""The dual function W of thesis (4.29), in lightpaths and with c1 = 1.

The multipliers are one vector: λ by slot, source and target, then μ and ν by slot and node.
"""

from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Floats, Ints
from wdmdsl.strategies.published.multihour import activity

#: Added to each λ, so that of equally cheap paths the shortest is taken and none has a loop.
_HOP_PRICE = 1e-9


class Relaxed(NamedTuple):
    """W, a subgradient, and the load of the flows at which the minimum is reached."""

    value: float
    subgradient: Floats
    load: Floats


def shortest_paths(prices: Floats, demand: Floats) -> tuple[float, Floats]:
    """W3: each demand on its shortest path by Floyd-Warshall, for all slots at once."""
    nodes = demand.shape[1]
    per_hop = _HOP_PRICE * max(1.0, float(prices.max()))
    distance = (prices + per_hop) * (1 - np.eye(nodes))
    following = np.broadcast_to(np.arange(nodes), demand.shape)
    for middle in range(nodes):
        through = distance[:, :, middle, None] + distance[:, None, middle]
        following = np.where(through < distance, following[:, :, middle, None], following)
        distance = np.minimum(distance, through)
    slot, at, target = np.nonzero(demand)
    volume, load = demand[slot, at, target], np.zeros_like(demand)
    while len(slot):
        onto = following[slot, at, target]
        np.add.at(load, (slot, at, onto), volume)
        going = onto != target
        slot, at, target, volume = slot[going], onto[going], target[going], volume[going]
    return float((np.maximum(distance - per_hop * nodes, 0) * demand).sum()), load


def cheapest_schedule(prices: Floats, setup_price: float) -> tuple[Floats, Ints]:
    """W4 for one lightpath of each pair: its cost, and the slots of the period in which it is up.

    The integer program of the thesis falls apart by pair and by lightpath, and what is left is a
    shortest path through the states down and up that ends in the state it starts from.
    """
    states = np.arange(2).reshape(2, 1, 1)
    cost = np.where(np.eye(2, dtype=bool)[..., None, None], np.zeros(prices.shape[1:]), np.inf)
    came_from_up = []
    for price in prices:  # `cost` is indexed by the first state, the present state, and the pair.
        from_down, from_up = cost[:, :1] + setup_price * states, cost[:, 1:]
        came_from_up.append(from_up < from_down)
        cost = np.minimum(from_down, from_up) + price * states
    first = state = (cost[1, 1] < cost[0, 0]).astype(np.int64)
    source, target = np.indices(first.shape)
    up = np.zeros(prices.shape, np.int64)
    for slot in reversed(range(len(prices))):
        up[slot] = state
        state = came_from_up[slot][first, state, source, target].astype(np.int64)
    return np.minimum(cost[0, 0], cost[1, 1]), up


class Dual:
    """W is a bound for any multipliers, given that some plan costs `known_cost`.

    No optimal plan has more ports at a node than that cost leaves after the other nodes' least.
    This takes the place of the thesis's artificial upper bounds.
    """

    def __init__(self, demand: Floats, least: Ints, known_cost: float, setup_price: float) -> None:
        self._demand, self._least, self._setup_price = demand, least, setup_price
        self._most = least + np.ceil(known_cost - least.sum())
        pairs = 1 - np.eye(demand.shape[1])
        self._most_lightpaths = np.minimum.outer(*self._most) * pairs

    def zero_multipliers(self) -> Floats:
        slots, nodes, _ = self._demand.shape
        return np.zeros(self._demand.size + 2 * slots * nodes)

    def _split(self, multipliers: Floats) -> tuple[Floats, Floats]:
        capacity, ports = np.split(multipliers, [self._demand.size])
        return capacity.reshape(self._demand.shape), ports.reshape(2, len(self._demand), -1)

    def reconfigurable(self, multipliers: Floats) -> Relaxed:
        """(4.31), with (4.10), (4.12) and (4.13) relaxed."""
        capacity_price, port_price = self._split(multipliers)
        margin = 1 - port_price.sum(axis=1)
        installed = np.where(margin < 0, self._most, self._least)  # (4.32)
        flow_cost, load = shortest_paths(capacity_price, self._demand)
        prices = port_price[0, :, :, None] + port_price[1, :, None, :] - capacity_price
        schedule_cost, up = cheapest_schedule(prices, self._setup_price)
        count = up * self._most_lightpaths.astype(np.int64)
        value = (margin * installed).sum() + flow_cost
        value += (schedule_cost * self._most_lightpaths).sum()
        overused = activity.ports_in_use(count) - installed[:, None]
        return Relaxed(float(value), np.concatenate([load - count, overused], axis=None), load)

    def static(self, multipliers: Floats) -> Relaxed:
        """(4.5) to (4.7), with (4.6) relaxed."""
        capacity_price, port_price = self._split(multipliers)
        flow_cost, load = shortest_paths(capacity_price, self._demand)
        margin = 2 - capacity_price.sum(axis=0)
        count = (margin < 0) * self._most_lightpaths
        subgradient = np.concatenate([load - count, np.zeros_like(port_price)], axis=None)
        return Relaxed(flow_cost + float((margin * count).sum()), subgradient, load)
