"""The traffic on its paths, before and after: what it loads, and what of it moves."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from wdmdsl.ir import Plan, Route, Scenario
from wdmdsl.migration.lightpaths import Ends, Pool
from wdmdsl.migration.steps import Loss, Rerouted

#: Loads are sums of shares that were rounded.
TOLERANCE = 1e-6

Path = tuple[str, ...]
#: Gbps, or else shares, by demand and path.
Flows = dict[Ends, dict[Path, float]]
Loads = dict[Pool, float]


def by_demand(amounts: Iterable[tuple[Path, float]]) -> Flows:
    flows: Flows = {}
    for path, amount in amounts:
        if amount > 0 and path:
            paths = flows.setdefault((path[0], path[-1]), {})
            paths[path] = paths.get(path, 0) + amount
    return flows


def pools_along(path: Path) -> list[Pool]:
    return [Pool(*hop) for hop in pairwise(path)]


def loads_of(flows: Flows) -> Loads:
    found: dict[Ends, float] = defaultdict(float)
    for paths in flows.values():
        for path, gbps in paths.items():
            for hop in pairwise(path):
                found[hop] += gbps
    return {Pool(*ends): gbps for ends, gbps in found.items()}


def demands(scenario: Scenario, slot: int, scale: float = 1) -> dict[Ends, float]:
    gbps, names = scenario.traffic.gbps[slot], scenario.names
    return {(names[a], names[b]): float(gbps[a, b]) * scale for a, b in np.argwhere(gbps).tolist()}


class PlannedFlows:
    """Those of a plan, slot by slot."""

    def __init__(self, plan: Plan) -> None:
        #: Those under None hold in every slot.
        self._routes: dict[int | None, list[Route]] = defaultdict(list)
        for route in plan.routes:
            for slot in [None] if route.slots is None else route.slots:
                self._routes[slot].append(route)
        self.vary = any(slot is not None for slot in self._routes)

    def in_slot(self, slot: int, offered: dict[Ends, float] | None) -> Flows:
        """In shares, if what is `offered` is not known."""
        return by_demand(
            (r.path, r.share * (1 if offered is None else offered.get((r.source, r.target), 0)))
            for r in (*self._routes[None], *self._routes[slot])
        )


def rerouted(old: Flows, new: Flows) -> Iterator[Rerouted]:
    """What a demand takes off one path and puts on another. Growth and decline are no moves."""
    for demand, before in old.items():
        after = new.get(demand, {})
        if len(before) == len(after) == 1 and before.keys() == after.keys():
            continue
        gains = {path: gbps - before.get(path, 0) for path, gbps in after.items()}
        least = TOLERANCE * sum(before.values())
        for path, gbps in before.items():
            left = gbps - after.get(path, 0)
            for other, gain in gains.items():
                if (moved := min(left, gain)) > least:
                    left, gains[other] = left - moved, gain - moved
                    yield Rerouted(path, other, moved)


def dropped(old: Flows, new: Flows, offered: dict[Ends, float]) -> Iterator[Loss]:
    """What was carried and is still offered, beyond what is carried now."""
    for demand, before in old.items():
        wanted = min(sum(before.values()), offered.get(demand, 0))
        if (short := wanted - sum(new.get(demand, {}).values())) > 10 * TOLERANCE * wanted:
            yield Loss(*demand, None, short)
