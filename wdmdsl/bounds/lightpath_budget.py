"""What a limited number of lightpaths can do for the traffic.

At best they serve the pairs that fill them most. All other traffic crosses two lightpaths or
more, so in every slot `2 × carried − direct ≤ capacity`. Traffic is counted in lightpaths of the
largest type.
"""

import math
from collections.abc import Iterator

import numpy as np

from wdmdsl.bounds.proof import Bound, Proof
from wdmdsl.ir import Floats
from wdmdsl.lp.grid import MARGIN
from wdmdsl.models.cuts import whole
from wdmdsl.models.instance import Instance
from wdmdsl.models.rounding import ceiling

_ARGUMENT = "with {:,} lightpaths at most, what cannot go direct takes two of them or more"
#: A multiple of the traffic is held against so many of the busiest slots, in so many halvings.
_BUSIEST, _HALVINGS = 4, 40


class _LightpathBudget:
    def __init__(self, instance: Instance) -> None:
        self._instance, largest = instance, instance.size.max()
        self.demand: Floats = instance.demand.reshape(instance.slots, -1) / largest
        self.count = math.floor(instance.most_in_all + MARGIN)
        self.capacity = float(self.count)
        budget = ceiling(instance.scenario, "cost")
        if instance.price.min() > 0 and not instance.today.exists:
            bought = max(budget, 0) * (instance.size / instance.price).max() / largest
            self.capacity = min(self.capacity, bought)
        self.capacity *= 1 + MARGIN

    def direct(self, demand: Floats) -> Floats:
        """The most that can go direct, by slot: full lightpaths, and then the fullest others."""
        full, rest = np.divmod(demand, 1)
        left = self.count - full.sum(axis=1, keepdims=True)
        fullest = -np.sort(-rest, axis=1) * (np.arange(rest.shape[1]) < left)
        most: Floats = (full.sum(axis=1) + fullest.sum(axis=1)) * (1 + MARGIN)
        return most.clip(max=self.capacity)

    def carried(self, demand: Floats) -> Floats:
        return ((self.capacity + self.direct(demand)) / 2).clip(max=demand.sum(axis=1))

    def largest_scale(self) -> float:
        """A multiple of the traffic beyond which it does not fit, or the nodes lack ports."""
        instance = self._instance
        busiest = self.demand[np.argsort(-self.demand.sum(axis=1))[:_BUSIEST]]
        ends = instance.node_traffic / instance.size.max()
        ends = ends if instance.reconfigurable else ends.max(axis=1, keepdims=True)
        low, high = 0.0, self.capacity / busiest[0].sum()
        for _ in range(_HALVINGS):
            scale = (low + high) / 2
            scaled = scale * busiest
            has_ports = whole(scale * ends).sum(axis=2).max() <= self.count
            fits = has_ports and (self.carried(scaled) >= scaled.sum(axis=1)).all()
            low, high = (scale, high) if fits else (low, scale)
        return float(high)


def budget_proofs(instance: Instance) -> Iterator[Proof]:
    scenario, wanted = instance.scenario, instance.scenario.wanted_metrics
    if not (instance.peak.any() and len(instance.size) and math.isfinite(instance.most_in_all)):
        return
    limit = _LightpathBudget(instance)
    argument, everything = _ARGUMENT.format(limit.count), limit.demand.sum()
    if scenario.allows_blocking:
        if not scenario.scales_traffic:
            share = float(limit.carried(limit.demand).sum() / everything)
            offered = float(scenario.traffic.gbps.sum()) / instance.slots
            yield Bound("carried", share * offered, argument)
            yield Bound("blocking", max(1 - share, 0), argument)
    elif scenario.scales_traffic:
        yield Bound("throughput", limit.largest_scale() * scenario.traffic.peak_gbps, argument)
    else:
        if wanted & {"hops", "single_hop"}:
            share = min(float(limit.direct(limit.demand).sum() / everything), 1)
            yield Bound("single_hop", share, argument)
            yield Bound("hops", 2 - share, argument)
        if "congestion" in wanted and (scale := limit.largest_scale()):
            yield Bound("congestion", instance.fill / scale, argument)
