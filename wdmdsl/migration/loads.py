"""The Gbps on the lightpaths between each two nodes, which a move must not cut off."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from wdmdsl.ir import Existing, Plan, Route, Scenario

Ends = tuple[str, str]
PairLoads = dict[Ends, float]


def _summed(flows: Iterable[tuple[tuple[str, ...], float]]) -> PairLoads:
    found: PairLoads = defaultdict(float)
    for path, gbps in flows:
        for hop in pairwise(path):
            found[hop] += gbps
    return found


def loads_today(today: Existing, scenario: Scenario) -> PairLoads:
    """A pair without an entry may carry anything.

    Lightpaths that no known route crosses are idle only if the routes of every demand are known.
    """
    loads = _summed((route.path, route.rate_gbps) for route in today.routes)
    known, names = {(route.path[0], route.path[-1]) for route in today.routes}, scenario.names
    demands = {(names[a], names[b]) for a, b in np.argwhere(scenario.traffic.gbps[0]).tolist()}
    if known and demands <= known:
        return dict.fromkeys((running.ends for running in today.lightpaths), 0.0) | loads
    return loads


class PlannedLoads:
    """Those of a plan, slot by slot."""

    def __init__(self, plan: Plan, scenario: Scenario) -> None:
        self._gbps, self._scale = scenario.traffic.gbps, plan.traffic_scale
        self._node = scenario.node_numbers
        self._idle = {(entry.source, entry.target): 0.0 for entry in plan.lightpaths}
        #: Those under None hold in every slot.
        self._routes: dict[int | None, list[Route]] = defaultdict(list)
        for route in plan.routes:
            for slot in [None] if route.slots is None else route.slots:
                self._routes[slot].append(route)

    def in_slot(self, slot: int) -> PairLoads:
        offered, node = self._gbps[slot] * self._scale, self._node
        return self._idle | _summed(
            (route.path, route.share * float(offered[node[route.source], node[route.target]]))
            for route in (*self._routes[None], *self._routes[slot])
        )
