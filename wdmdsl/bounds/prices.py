"""A Lagrangian bound on lightpaths, from a price on each pair's capacity in each slot.

Any prices give a bound, so the ascent needs to be good but not exact. At its best the bound is
that of the flow LP with each pair's lightpaths whole, under the scenario's own routing policy.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wdmdsl.bounds import price_kernels as kernels
from wdmdsl.bounds.proof import Floor, Proof
from wdmdsl.ir import Floats, Traffic
from wdmdsl.lp import Budget
from wdmdsl.models.covers import covers, menus
from wdmdsl.models.cuts import for_certain
from wdmdsl.models.instance import Instance
from wdmdsl.models.slots import ranked_slots

KERNELS = (
    kernels.slot_detours,
    kernels.slot_loads,
    kernels.fixed_detours,
    kernels.fixed_loads,
    kernels.buy,
)
#: The work of one step of the ascent for each elementary operation, and the most it may take.
_WORK, _LONGEST_STEP = 1e-9, 0.012
_MOST_SLOTS, _MOST_FIXED_NODES, _FEWEST_STEPS = 200, 50, 50
#: Slots are left out until the budget pays for so many steps.
_ENOUGH_STEPS = 250
#: Prices under this are taken as zero where that saves time.
_NEGLIGIBLE = 1e-4
#: The first steps: of a price's logarithm, alone and with those of a node; of a port's price.
_PRICE_STEP, _NODE_STEP, _PORT_STEP = 0.25, 0.12, 0.02
#: Choices this near to a pair's best count towards the slope, which smooths it.
_SOFTNESS = 0.1
#: Steps and softness shrink by this factor over one ascent.
_COOLING = 0.02
_LOWEST_LOG_PRICE = -10


class Slope(NamedTuple):
    value: float
    by_price: Floats
    by_port: Floats


class Lagrangian:
    """Of what lightpaths cost at `price`, which is by type.

    Traffic is counted in lightpaths of the largest type, and money in `unit`s: the least that so
    much capacity costs.
    """

    def __init__(self, instance: Instance, price: Floats, step_work: float = _LONGEST_STEP) -> None:
        self._instance, nodes = instance, instance.nodes
        self._nodes, self._sizes = nodes, instance.size / instance.size.max()
        self.unit = float((price / self._sizes).min())
        self._prices = price / self.unit
        by_type = (self._prices / self._sizes)[:, None, None]
        #: The least that capacity costs on each pair.
        self.rate: Floats = np.where(instance.allowed, by_type, by_type.max()).min(axis=0)
        self.fixed = instance.fixed and nodes <= _MOST_FIXED_NODES
        self._whole, largest = instance.unsplittable, instance.size.max()
        choices = 4 * float(instance.peak.sum() / largest) * len(price)
        per_slot = _WORK * ((2 * nodes**3 + 90 * nodes**2 + choices) / (3 if self.fixed else 1))
        slots = ranked_slots(instance)[: int(np.clip(step_work / per_slot, 2, _MOST_SLOTS))]
        self.work = 2e-4 + per_slot * len(slots) + self.fixed * _WORK * 2 * nodes**4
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
        mixes = covers(self._sizes, self._prices, self._sizes > 0, load.max())
        enough = np.searchsorted(mixes.capacity, for_certain(load))
        return np.asarray(mixes.price[np.maximum(enough, load > 0)])

    @cached_property
    def _choices(self) -> kernels.Choices:
        """A mix that holds a pair's peak without one of its lightpaths gains nothing by that one,
        whose net price is not negative."""
        sets, menu = menus(self._instance)
        limit = self._instance.peak.ravel() / self._instance.size.max() + 1
        first, end, listed, start = np.zeros_like(menu), np.zeros_like(menu), [], 0
        for number, usable in enumerate(sets):
            own = menu == number
            listed.append(mixes := covers(self._sizes, self._prices, usable, limit[own].max()))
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
            return np.minimum(detour[:, None], 10 * self._size + 10)
        self._length = np.where(self._allowed, price + 1e-12, kernels.BARRED).reshape(
            -1, nodes, nodes
        )
        self._distance, detour = np.empty_like(self._length), np.empty_like(self._length)
        kernels.slot_detours(self._length, self._distance, detour)
        return np.ascontiguousarray(
            (np.minimum(detour, 2 * nodes).reshape(price.shape) * self.demand).T
        )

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


class _Adam:
    """Steps of about one in the direction that the slope keeps."""

    def __init__(self) -> None:
        self._mean: Floats | float = 0.0
        self._square: Floats | float = 0.0
        self._steps = 0

    def __call__(self, slope: Floats) -> Floats:
        self._steps += 1
        self._mean = self._mean + (slope - self._mean) * max(0.1, 1 / self._steps)
        self._square = self._square + (slope**2 - self._square) * max(0.02, 1 / self._steps)
        return np.asarray(self._mean / (np.sqrt(self._square) + 1e-3))


def _ascend(lagrangian: Lagrangian, budget: Budget, steps: int) -> Iterator[float]:
    """Ever better bounds. Prices move by factors, each alone and with those of its two nodes."""
    slots, pairs = lagrangian.demand.shape
    nodes = round(pairs**0.5)
    highest = np.log(lagrangian.rate)
    log_price, port = (
        np.tile(highest + np.log(0.5 / slots), (slots, 1, 1)),
        np.full((2, nodes), 0.2),
    )
    alone, leaving, entering, ports = _Adam(), _Adam(), _Adam(), _Adam()
    mean_price, mean_port = np.exp(log_price), port
    for step in range(steps):
        if budget.stopped:
            return
        cooled = _COOLING ** (step / steps)
        price = np.exp(log_price)
        slope = lagrangian.evaluate(price.reshape(slots, -1), port, _SOFTNESS * cooled)
        by_price = slope.by_price.reshape(price.shape)
        weighted = by_price * (price / price.mean(axis=(1, 2), keepdims=True))
        shared = leaving(weighted.sum(axis=2))[:, :, None] + entering(weighted.sum(axis=1))[:, None]
        log_price = log_price + cooled * (_PRICE_STEP * alone(by_price) + _NODE_STEP * shared)
        log_price = log_price.clip(_LOWEST_LOG_PRICE, highest)
        port = (port + _PORT_STEP * cooled * ports(slope.by_port)).clip(0, 1)
        recent = max(20 / steps, 1 / (step + 1))
        mean_price, mean_port = (
            mean_price + (price - mean_price) * recent,
            mean_port + (port - mean_port) * recent,
        )
        budget.spend(lagrangian.work)
        if (step + 1) % (steps // 10) == 0:
            yield lagrangian.certify(mean_price.reshape(slots, -1), mean_port)


def _busiest_slot(instance: Instance) -> Instance:
    """The lightpaths of any one slot are a static design for that slot, on no more ports."""
    traffic = instance.scenario.traffic
    slot = int(traffic.gbps.sum(axis=(1, 2)).argmax())
    alone = Traffic(slots=(traffic.slots[slot],), gbps=traffic.gbps[[slot]])
    return Instance(instance.scenario.model_copy(update={"traffic": alone}))


def price_proofs(instance: Instance, budget: Budget, steps: int, share: float) -> Iterator[Proof]:
    """From an ascent of that many steps, or fewer if they take more than `share` of the budget."""
    if not instance.carries_all:
        return
    if instance.reconfigurable:
        instance = _busiest_slot(instance)
    if not (instance.pairs * instance.peak).any():
        return
    leading = {term.metric for term in instance.scenario.objectives[0].terms}
    by_cost = "cost" in leading and instance.price.min() > 0
    price = instance.price if by_cost else np.ones(len(instance.price))
    step_work = min(_LONGEST_STEP, share * budget.remaining / _ENOUGH_STEPS)
    lagrangian = Lagrangian(instance, price, step_work)
    installed = float((instance.price @ instance.today.ports).sum()) / 2
    steps = int(min(steps, share * budget.remaining / lagrangian.work))
    rules = ["fixed"] * lagrangian.fixed + ["unsplittable"] * instance.unsplittable
    argument = (
        f"Lagrangian prices on capacity, for {' '.join([*rules, 'flows'])} on whole lightpaths"
    )
    for bound in _ascend(lagrangian, budget, steps) if steps >= _FEWEST_STEPS else ():
        least = bound * lagrangian.unit
        count = least / instance.price.max() if by_cost else least
        yield Floor("lightpaths", float(count), argument)
        yield Floor("transceivers", float(2 * count), argument)
        outlay = least if by_cost else least * instance.price.min()
        yield Floor("cost", float(outlay - installed), argument)


def exercise(instance: Instance) -> None:
    """Run every kernel once."""
    lagrangian = Lagrangian(instance, instance.price)
    for lagrangian.fixed in (False, True):
        lagrangian.certify(np.zeros(lagrangian.demand.shape), np.zeros((2, instance.nodes)))
