"""Traffic on lightpaths: every demand is carried, by the policy's rules, within capacity."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from wdmdsl.checker.conditions import TOLERANCE
from wdmdsl.checker.references import Fault, label, when
from wdmdsl.ir import Design, Floats, Route, Scenario

#: Light in fibre covers 200 km in a millisecond.
_KM_PER_MS = 200.0
_Path = tuple[str, ...]


class Flows:
    """The load that the routes put on each pair of nodes in each slot."""

    def __init__(self, scenario: Scenario, design: Design, capacity: Floats) -> None:
        self._scenario, self._capacity = scenario, capacity
        self._node = scenario.node_numbers
        #: These three are indexed by source, target and slot, as `capacity` is.
        self._offered = scenario.traffic.gbps.transpose(1, 2, 0).copy() * design.traffic_scale
        self._share: Floats = np.zeros_like(capacity)
        self.load: Floats = np.zeros_like(capacity)
        self._direct = self._moved = 0.0
        self._found: list[Fault] = []
        #: Gbps by demand and path: today, and in each slot where routes must be symmetric.
        self._today: dict[tuple[str, str], dict[_Path, float]] = defaultdict(dict)
        self._volumes: dict[_Path, Floats] = {}
        for carried in scenario.existing.routes if scenario.existing else ():
            paths = self._today[carried.path[0], carried.path[-1]]
            paths[carried.path] = paths.get(carried.path, 0) + carried.rate_gbps
        demands: dict[tuple[str, str], list[Route]] = defaultdict(list)
        for number, route in enumerate(design.routes):
            for rule, fault in self._faults(route):
                self._found.append((rule, f"{label(number, route)} {fault}"))
            demands[route.source, route.target].append(route)
        for (source, target), routes in demands.items():
            self._carry(source, target, routes)

    def _faults(self, route: Route) -> Iterator[Fault]:
        limit = self._scenario.policy.hop_limit
        if route.path[:1] + route.path[-1:] != (route.source, route.target):
            yield "path", "does not lead from its source to its target"
        if len(set(route.path)) < len(route.path):
            yield "loop", "visits a node twice"
        if not 0 <= route.share <= 1 + TOLERANCE:
            yield "share", f"has a share of {route.share:g}"
        if limit is not None and len(route.path) - 1 > limit:
            rule = "max_hops" if self._scenario.policy.grooming else "grooming"
            yield rule, f"crosses {len(route.path) - 1} lightpaths, and may cross {limit}"

    def _carry(self, source: str, target: str, routes: list[Route]) -> None:
        policy, pair = self._scenario.policy, (self._node[source], self._node[target])
        offered = self._offered[pair]
        row = {path: row for row, path in enumerate(dict.fromkeys(r.path for r in routes))}
        shares = np.zeros((len(row), len(offered)))
        for route in routes:
            shares[row[route.path], when(route)] += route.share
        self._share[pair] = shares.sum(axis=0)
        volumes = shares * offered
        for path, volume in zip(row, volumes, strict=True):
            for start, end in pairwise(path):
                self.load[self._node[start], self._node[end]] += volume
            if len(path) == 2:
                self._direct += volume.sum()
        if len(row) > 1:
            change = (volumes - np.roll(volumes, 1, axis=1))[:, 0 if policy.periodic else 1 :]
            gained, lost = np.maximum(change, 0).sum(axis=0), np.maximum(-change, 0).sum(axis=0)
            self._moved += np.minimum(gained, lost).sum()
        if today := self._today.get((source, target)):
            first = dict(zip(row, volumes[:, 0].tolist(), strict=True))
            stays = sum(min(gbps, first.get(path, 0)) for path, gbps in today.items())
            self._moved += max(min(sum(today.values()), sum(first.values())) - stays, 0)
        if policy.symmetric_routes:
            self._volumes |= zip(row, volumes, strict=True)
        if policy.unit_gbps:
            units = volumes / policy.unit_gbps
            if (abs(units - np.rint(units)) > TOLERANCE * (1 + units / 100)).any():
                message = f"the demand {source} -> {target} splits a unit between paths"
                self._found.append(("unit", message))
        if policy.flows == "unsplittable" and ((volumes > 0).sum(axis=0) > 1).any():
            message = f"the demand {source} -> {target} takes several paths at once"
            self._found.append(("unsplittable", message))
        if policy.routing == "fixed":
            in_use = shares[:, offered > 0]
            if (abs(in_use - in_use[:, :1]) > TOLERANCE).any():
                message = f"the demand {source} -> {target} changes its routing between slots"
                self._found.append(("fixed", message))

    def violations(self) -> Iterator[Fault]:
        yield from self._found
        scenario = self._scenario
        names, slots = scenario.names, scenario.traffic.slots
        slack = TOLERANCE * scenario.unit_of("carried")
        for path, volume in self._volumes.items():
            if (volume * (1 - TOLERANCE) > self._volumes.get(path[::-1], 0) + slack).any():
                message = f"more traffic takes {' -> '.join(path)} than the same path in reverse"
                yield "symmetric_routes", message
        least = 0 if scenario.allows_blocking else 1 - TOLERANCE
        wrong = (self._offered > 0) & ((self._share < least) | (self._share > 1 + TOLERANCE))
        for source, target in np.argwhere(wrong.any(axis=2)):
            slot = wrong[source, target].argmax()
            demand, share = f"{names[source]} -> {names[target]}", self._share[source, target, slot]
            yield "demand", f"the routes of {demand} carry {share:.4%} of it in slot {slots[slot]}"
        usable = self._capacity * scenario.policy.utilization
        over = self.load > usable + slack * (usable > 0)
        for source, target in np.argwhere(over.any(axis=2)):
            cell = source, target, over[source, target].argmax()
            message = f"the lightpaths {names[source]} -> {names[target]} carry "
            message += f"{self.load[cell]:.8g} Gbps in slot {slots[cell[2]]}"
            yield "capacity", f"{message}, with room for {usable[cell]:.8g}"

    def metrics(self, gbps_km: Floats) -> dict[str, float]:
        """Parallel lightpaths are taken to be equally full."""
        offered, carried = self._offered.sum(), (self._offered * self._share).sum()
        lit = self._capacity > 0
        fill = np.divide(self.load, self._capacity, out=np.zeros_like(self.load), where=lit)
        per_gbps = 1 / carried if carried else 0.0
        return {
            "hops": self.load.sum() * per_gbps,
            "single_hop": self._direct * per_gbps if carried else 1.0,
            "congestion": fill.max(initial=0),
            "delay": (fill * gbps_km).sum() * per_gbps / _KM_PER_MS,
            "routing_changes": self._moved,
            "carried": carried / self.load.shape[2],
            "blocking": max(0.0, 1 - carried / offered) if offered else 0.0,
            "throughput": self._offered.sum(axis=(0, 1)).max(),
        }
