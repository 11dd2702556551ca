"""The Lagrangian of a static design, with a price on each pair's capacity in each slot.

Any prices give a bound. At its best the bound is that of the flow LP with each pair's lightpaths
whole, under the scenario's own routing policy.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from wdmdsl.bounds import price_kernels as kernels
from wdmdsl.graphs import Path, walk_back
from wdmdsl.ir import Floats, Ints
from wdmdsl.models.covers import covers, menus
from wdmdsl.models.cuts import for_certain
from wdmdsl.models.instance import Instance

#: The work of each elementary operation.
_WORK = 1e-9
#: In a larger network fixed routing is relaxed to variable.
_MOST_FIXED_NODES = 50
#: Prices under this are taken as zero where that saves time.
_NEGLIGIBLE = 1e-4


def keeps_fixed(instance: Instance) -> bool:
    return instance.fixed and instance.nodes <= _MOST_FIXED_NODES


def work_per_slot(instance: Instance) -> float:
    """Of one evaluation."""
    nodes, size = int(instance.nodes), instance.size
    choices = 4 * float(instance.peak.sum() / size.max()) * len(size)
    return _WORK * (2 * nodes**3 + 90 * nodes**2 + choices) / (3 if keeps_fixed(instance) else 1)


class Slope(NamedTuple):
    value: float
    by_price: Floats
    by_port: Floats


class Lagrangian:
    """Of what lightpaths cost at `price`, which is by type, source and target,
    with rows of capacity in those slots.

    Traffic is counted in lightpaths of the largest type, and money in `unit`s: the least that so
    much capacity costs.
    """

    def __init__(self, instance: Instance, price: Floats, slots: Ints) -> None:
        self._instance, nodes = instance, instance.nodes
        self._nodes, self._sizes = nodes, instance.size / instance.size.max()
        by_type = price / self._sizes[:, None, None]
        self.unit = float(by_type.min())
        self._prices, by_type = price / self.unit, by_type / self.unit
        #: The least that capacity costs on each pair.
        self.rate: Floats = np.where(instance.allowed, by_type, by_type.max()).min(axis=0)
        self.fixed, self._whole = keeps_fixed(instance), instance.unsplittable
        largest = instance.size.max()
        self.work = 2e-4 + work_per_slot(instance) * len(slots) + self.fixed * _WORK * 2 * nodes**4
        self.demand: Floats = instance.demand[slots].reshape(len(slots), -1) / largest
        self._allowed = instance.pairs.ravel()
        # Under fixed routing a demand's share is limited by its peak over all slots.
        peak = instance.peak.reshape(-1, 1) / largest
        self._size: Floats = peak if self.fixed else self.demand.T.copy()
        self._direct_first = not (self.fixed or self._whole)

    @cached_property
    def _ports(self) -> Floats:
        """The least that the lightpaths of each node cost, by side."""
        load = self._instance.node_traffic.max(axis=1) / self._instance.size.max()
        mixes = covers(self._sizes, self._prices.min(axis=(1, 2)), load.max())
        enough = np.searchsorted(mixes.capacity, for_certain(load))
        return np.asarray(mixes.price[np.maximum(enough, load > 0)])

    @cached_property
    def _choices(self) -> kernels.Choices:
        """A mix that holds a pair's peak without one of its lightpaths gains nothing by that one,
        whose net price is not negative."""
        lists, menu = menus(self._instance, self._prices)
        limit = self._instance.peak.ravel() / self._instance.size.max() + 1
        first, end, listed, start = np.zeros_like(menu), np.zeros_like(menu), [], 0
        for number, prices in enumerate(lists):
            own = menu == number
            listed.append(mixes := covers(self._sizes, prices, limit[own].max()))
            last = np.searchsorted(mixes.capacity, limit[own]).clip(max=len(mixes.price) - 1)
            first[own], end[own], start = start, start + last + 1, start + len(mixes.price)
        capacity = np.concatenate([mixes.capacity for mixes in listed])
        price = np.concatenate([mixes.price for mixes in listed])
        return kernels.Choices(first, end, capacity, price)

    def _detours(self, price: Floats) -> Floats:
        """What each demand pays on a detour, by pair and layer."""
        nodes = self._nodes
        if self.fixed:
            self._before = np.empty((nodes, nodes**2), np.int64)
            length, label, detour = (
                np.empty((nodes**2,) * 2),
                np.empty(self._before.shape),
                np.empty(nodes**2),
            )
            kernels.fixed_detours(
                price, self.demand, self._allowed, length, label, self._before, detour
            )
            # A pair without traffic needs no path, even where it has no detour.
            return np.minimum(detour[:, None], 10 * self._size + 10) * (self._size > 0)
        self._length = np.where(self._allowed, price + 1e-12, kernels.BARRED).reshape(
            -1, nodes, nodes
        )
        self._distance, detour = np.empty_like(self._length), np.empty_like(self._length)
        kernels.slot_detours(self._length, self._distance, detour)
        return np.ascontiguousarray(
            (np.minimum(detour, 2 * nodes).reshape(price.shape) * self.demand).T
        )

    def detours_under(self, price: Floats, most: Floats) -> list[Path]:
        """Under fixed routing: the nodes of each demand's cheapest detour, if under its `most`."""
        paths = []
        cheaper = self._detours(price + _NEGLIGIBLE**2)[:, 0] < most
        for demand in np.flatnonzero(cheaper & (self._size[:, 0] > 0)).tolist():
            path = walk_back(self._before[:, demand], *divmod(demand, self._nodes))
            if len(path) > 2 and self._instance.pairs[path[:-1], path[1:]].all():
                paths.append(path)
        return paths

    def _loads(self, share: Floats) -> Floats:
        load = self.demand * share.T
        diverted = self.demand - load
        if self.fixed:
            by_pair = load.T.copy()
            kernels.fixed_loads(self._before, diverted.T.copy(), by_pair)
            return by_pair.T
        shape = self._length.shape
        kernels.slot_loads(
            self._length, self._distance, diverted.reshape(shape), load.reshape(shape)
        )
        return load

    def evaluate(self, price: Floats, port: Floats, softness: float) -> Slope:
        """The value is a bound only if no lightpath has a negative net price: see `certify`."""
        if self.fixed:
            price = price * (price > _NEGLIGIBLE)
        detour, direct = self._detours(price), (price * self.demand).T
        saving = detour - (direct.sum(axis=1, keepdims=True) if self.fixed else direct)
        saving = np.ascontiguousarray(saving if self._direct_first else np.maximum(saving, 0))
        rates = np.stack([-price.sum(axis=0), 1 - np.add.outer(*port).ravel()])
        bought, share = np.empty(rates.shape), np.empty(saving.shape)
        value = kernels.buy(
            self._choices, rates, self._size, saving, self._whole, softness, bought, share
        )
        degree = bought[1].reshape(self._nodes, -1)
        return Slope(
            value + float(detour.sum() + (port * self._ports).sum()),
            (self._loads(share) - bought[0]) * self._allowed,
            self._ports - np.stack([degree.sum(axis=1), degree.sum(axis=0)]),
        )

    def certify(self, price: Floats, port: Floats) -> float:
        """The bound from these prices, lowered until buying without end gains nothing."""
        ends = np.add.outer(*port).ravel()
        scale = max(1.0, ends[self._allowed].max())
        room = np.maximum(1 - ends / scale, 0) * self.rate.ravel()
        price = price * np.minimum(1, room / np.maximum(price.sum(axis=0), 1e-12))
        return self.evaluate(price, port / scale, 1e-9).value
