"""Bringing routes that were found with free splitting into whole units, or into mirror images."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from wdmdsl.graphs import Path, shortest_over
from wdmdsl.ir import Floats, Ints, Route
from wdmdsl.models.designs import Flow
from wdmdsl.models.instance import SLACK, Instance

#: A number of units that a search has summed up is taken as whole if it is this near to that.
_NEARLY = 1e-6


def is_needed(instance: Instance) -> bool:
    policy = instance.scenario.policy
    return policy.symmetric_routes or policy.unit_gbps is not None


class _SharedRouting:
    """Slots that share their routing. A demand is routed in equal *pieces*, none of them split."""

    def __init__(self, instance: Instance, slots: Ints, count: Ints) -> None:
        self._instance, self._slots, self._count = instance, slots, count
        self._mirrored = instance.scenario.policy.symmetric_routes
        self._periods = slots if len(count) > 1 else np.zeros_like(slots)
        #: By slot, source and target.
        self._spare: Floats = np.einsum("k,pkst->pst", instance.size, count[self._periods])
        self.shares: dict[Path, float] = defaultdict(float)

    def _demand(self, path: Path) -> Floats:
        return np.asarray(self._instance.demand[self._slots, path[0], path[-1]])

    def _put(self, path: Path, share: float) -> None:
        for way in (path, path[::-1])[: 1 + self._mirrored]:
            self._spare[:, way[:-1], way[1:]] -= share * self._demand(path)[:, None]
            self.shares[way] += share

    def _has_room(self, volume: Floats) -> np.ndarray:
        return np.asarray((self._spare + SLACK >= volume[:, None, None]).all(axis=0))

    def _detour(self, path: Path, volume: Floats) -> Path | None:
        room = self._has_room(volume)
        if room[path[:-1], path[1:]].all():
            return path
        return shortest_over(room, (path[0], path[-1]), self._instance.hop_limit)

    def _widen(self, path: Path, volume: Floats) -> None:
        """Buy the cheapest lightpaths that make room on the path."""
        instance, twins = self._instance, self._instance.scenario.policy.symmetric
        for hop in pairwise(path):
            kind = int(np.where(instance.allowed[:, *hop], instance.price, np.inf).argmin())
            while (short := self._spare[:, *hop] + SLACK < volume).any():
                periods = np.unique(self._periods[short])
                for start, end in (hop, hop[::-1])[: 1 + twins]:
                    self._count[periods, kind, start, end] += 1
                    self._spare[np.isin(self._periods, periods), start, end] += instance.size[kind]

    def _pieces(self, paths: dict[Path, float]) -> tuple[float, list[Path]]:
        """Put what is whole already. Returns the share of a piece, and a path for each one left."""
        instance, unit = self._instance, self._instance.scenario.policy.unit_gbps
        total, widest = min(sum(paths.values()), 1), max(paths, key=lambda p: (paths[p], -len(p)))
        if unit:
            units = np.rint(self._demand(widest) * instance.unit_gbps / unit).astype(np.int64)
            pieces = max(int(np.gcd.reduce(units)), 1)
            total = math.floor(total * pieces + _NEARLY) / pieces
        if instance.unsplittable:
            if total and paths[widest] >= total - _NEARLY:
                self._put(widest, total)
                return total, []
            return total, [widest] * (total > 0)
        whole = paths
        if unit:
            whole = {p: math.floor(s * pieces + _NEARLY) / pieces for p, s in paths.items()}
        for path, share in whole.items():
            self._put(path, share)
        if not unit:
            return 0, []
        by_remainder = sorted(paths, key=lambda path: whole[path] - paths[path])
        return 1 / pieces, by_remainder[: round((total - sum(whole.values())) * pieces)]

    def route(self, demands: Iterable[dict[Path, float]]) -> None:
        left = [(share, path) for share, paths in map(self._pieces, demands) for path in paths]
        left.sort(key=lambda e: (-e[0] * self._demand(e[1]).max(), len(e[1])))
        for share, path in left:
            volume = share * self._demand(path)
            detour = self._detour(path, volume)
            if detour is None and self._instance.scenario.allows_blocking:
                continue
            if detour is None:
                self._widen(path, volume)
            self._put(detour or path, share)


def conform(instance: Instance, count: Ints, routes: Iterable[Route]) -> tuple[Ints, list[Flow]]:
    """The counts by period, type, source and target that the new routes need, and those routes.

    The mean of a routing and its mirror image fits symmetric lightpaths. What rounding leaves over
    looks for room, and only then gets lightpaths bought for it.
    """
    node, mirrored = instance.graph.node, instance.scenario.policy.symmetric_routes
    every = np.arange(instance.slots)
    layers = [every] if instance.fixed else list(every[:, None])
    shares: list[dict[tuple[int, int], dict[Path, float]]] = [defaultdict(dict) for _ in layers]
    for route in routes:
        path = tuple(node[name] for name in route.path)
        path = path[::-1] if mirrored and path[0] > path[-1] else path
        for layer in range(len(layers)) if route.slots is None or instance.fixed else route.slots:
            if instance.demand[layers[layer], path[0], path[-1]].any():
                paths = shares[layer][path[0], path[-1]]
                paths[path] = paths.get(path, 0) + route.share / (1 + mirrored)
    count, flows = count.copy(), []
    for slots, demands in zip(layers, shares, strict=True):
        routed = _SharedRouting(instance, slots, count)
        when = None if instance.fixed else (int(slots[0]),)
        routed.route(demands.values())
        flows += [Flow(path, round(s, 13), when) for path, s in routed.shares.items() if s > 0]
    return count, flows
