"""Traffic on lightpaths: every demand is carried, by the policy's rules, within capacity."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import compress, islice

import numpy as np

from wdmdsl.checker.conditions import TOLERANCE
from wdmdsl.checker.references import Fault, label, when
from wdmdsl.ir import Bools, Design, Floats, Ints, Route, Scenario

#: Light in fibre covers 200 km in a millisecond.
KM_PER_MS = 200.0
#: Demands are looked at together, so many of them times slots.
_BATCH_CELLS = 50_000
_Path = tuple[str, ...]
_Pair = tuple[str, str]


def _shares(demands: Iterable[list[Route]], slots: int) -> tuple[list[_Path], Ints, Floats]:
    """The paths of all demands, the first of each demand, and the share by path and slot."""
    paths, first, placed = list[_Path](), [], []
    for routes in demands:
        first.append(len(paths))
        rows: dict[_Path, int] = {}
        placed += [(rows.setdefault(each.path, len(paths) + len(rows)), each) for each in routes]
        paths += rows
    shares = np.zeros((len(paths), slots))
    for row, route in placed:
        shares[row, when(route)] += route.share
    return paths, np.array(first), shares


class Flows:
    """The load that the routes put on each pair of nodes in each slot.

    `longest` is the length of the longest lightpath, by source, target and slot.
    """

    def __init__(
        self, scenario: Scenario, design: Design, capacity: Floats, longest: Floats
    ) -> None:
        self._scenario, self._capacity, self._longest = scenario, capacity, longest
        self._node = scenario.node_numbers
        #: These three are indexed by source, target and slot, as `capacity` is.
        self._offered = scenario.traffic.gbps.transpose(1, 2, 0).copy() * design.traffic_scale
        self._written = self._offered.sum(axis=(0, 1))
        self._uncovered = design.uncovered
        self._offered[:, :, list(design.uncovered)] = 0
        self._share: Floats = np.zeros_like(capacity)
        self.load: Floats = np.zeros_like(capacity)
        self._direct = self._moved = self._farthest = 0.0
        self._found: list[Fault] = []
        #: Gbps by demand and path: today, and in each slot where routes must be symmetric.
        self._today: dict[_Pair, dict[_Path, float]] = defaultdict(dict)
        self._volumes: dict[_Path, Floats] = {}
        for carried in scenario.existing.routes if scenario.existing else ():
            paths = self._today[carried.path[0], carried.path[-1]]
            paths[carried.path] = paths.get(carried.path, 0) + carried.rate_gbps
        demands: dict[_Pair, list[Route]] = defaultdict(list)
        for number, route in enumerate(design.routes):
            for rule, fault in self._faults(route):
                self._found.append((rule, f"{label(number, route)} {fault}"))
            demands[route.source, route.target].append(route)
        pending, size = iter(demands.items()), 1 + _BATCH_CELLS // capacity.shape[2]
        while batch := dict(islice(pending, size)):
            self._carry(batch)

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

    def _carry(self, demands: dict[_Pair, list[Route]]) -> None:
        """Each path of a demand is a row, and each slot a column."""
        policy, pairs = self._scenario.policy, list(demands)
        paths, first, shares = _shares(demands.values(), self.load.shape[2])
        ends = tuple(np.array([[self._node[end] for end in pair] for pair in pairs]).T)
        offered = self._offered[ends].repeat(np.diff(first, append=len(paths)), axis=0)
        volumes = shares * offered

        def by_demand(rows: Floats | Bools) -> Floats:
            return np.asarray(np.add.reduceat(rows, first, dtype=float))

        def refuse(rule: str, broken: Bools, what: str) -> None:
            for source, target in compress(pairs, np.asarray(broken.any(axis=1))):
                self._found.append((rule, f"the demand {source} -> {target} {what}"))

        self._share[ends] = by_demand(shares)
        self._add_load(paths, volumes)
        several = np.diff(first, append=len(paths)) > 1
        change = (volumes - np.roll(volumes, 1, axis=1))[:, 0 if policy.periodic else 1 :]
        gained, lost = by_demand(np.maximum(change, 0)), by_demand(np.maximum(-change, 0))
        self._moved += np.minimum(gained, lost)[several].sum()
        for pair, start, end in zip(pairs, first, [*first[1:], len(paths)], strict=True):
            if today := self._today.get(pair):
                then = dict(zip(paths[start:end], volumes[start:end, 0].tolist(), strict=True))
                stays = sum(min(gbps, then.get(path, 0)) for path, gbps in today.items())
                self._moved += max(min(sum(today.values()), sum(then.values())) - stays, 0)
        if policy.symmetric_routes:
            self._volumes |= zip(paths, volumes, strict=True)
        if policy.unit_gbps:
            units = volumes / policy.unit_gbps
            split = abs(units - np.rint(units)) > TOLERANCE * (1 + units / 100)
            refuse("unit", by_demand(split) > 0, "splits a unit between paths")
        if policy.flows == "unsplittable":
            refuse("unsplittable", by_demand(volumes > 0) > 1, "takes several paths at once")
        if policy.routing == "fixed":
            earliest = np.take_along_axis(shares, (offered > 0).argmax(axis=1)[:, None], axis=1)
            changed = (abs(shares - earliest) > TOLERANCE) & (offered > 0)
            refuse("fixed", by_demand(changed) > 0, "changes its routing between slots")

    def _add_load(self, paths: list[_Path], volumes: Floats) -> None:
        length = np.array([len(path) for path in paths])
        node = np.array([self._node[name] for path in paths for name in path], np.int64)
        row = np.arange(len(paths)).repeat(length)
        hops = np.flatnonzero(row[:-1] == row[1:])
        np.add.at(self.load, (node[hops], node[hops + 1]), volumes[row[hops]])
        self._direct += volumes[length == 2].sum()
        if self._scenario.has_lengths and len(hops):
            starts = np.flatnonzero(np.diff(row[hops], prepend=-1))
            km = np.add.reduceat(self._longest[node[hops], node[hops + 1]], starts)
            ridden = volumes[row[hops[starts]]] > 0
            self._farthest = max(self._farthest, km.max(initial=0, where=ridden))

    def violations(self) -> Iterator[Fault]:
        yield from self._found
        scenario = self._scenario
        names, slots = scenario.names, scenario.traffic.slots
        slack = TOLERANCE * scenario.unit_of("carried")
        if len(self._uncovered) > scenario.spare_slots:
            given_up = f"{len(self._uncovered)} of {len(slots)} slots are given up"
            yield "coverage", f"{given_up}, and {scenario.spare_slots} may be"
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
        """Parallel lightpaths count as equally full, and uncovered slots as carrying nothing."""
        offered, carried = self._written.sum(), (self._offered * self._share).sum()
        lit = self._capacity > 0
        fill = np.divide(self.load, self._capacity, out=np.zeros_like(self.load), where=lit)
        per_gbps = 1 / carried if carried else 0.0
        return {
            "hops": self.load.sum() * per_gbps,
            "single_hop": self._direct * per_gbps if carried else 1.0,
            "congestion": fill.max(initial=0),
            "delay": (fill * gbps_km).sum() * per_gbps / KM_PER_MS,
            "max_delay": self._farthest / KM_PER_MS,
            "routing_changes": self._moved,
            "carried": carried / self.load.shape[2],
            "blocking": max(0.0, 1 - carried / offered) if offered else 0.0,
            "throughput": self._written.max(),
        }
