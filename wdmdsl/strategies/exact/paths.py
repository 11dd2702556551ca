"""Taking a solver's flows apart into paths."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from wdmdsl.ir import Bools, Floats
from wdmdsl.lp import Solution
from wdmdsl.models.flows import Flows
from wdmdsl.models.formulation import Formulation
from wdmdsl.models.rerouting import Rides
from wdmdsl.strategies.drawing import Flow

#: Flow below this is the solver's noise.
_NOISE = 1e-10
_Path = tuple[int, ...]
#: Amounts by target and path.
_Found = dict[int, dict[_Path, float]]


def _shortest_walk(usable: Bools, source: int, ends: Bools) -> _Path | None:
    """Over `usable[level, start, end]` to one of `ends[level, node]`; hop k takes level k."""
    levels, nodes, _ = usable.shape
    walks: dict[int, _Path] = {source: (source,)}
    for hop in range(levels if levels > 1 else nodes):
        level = hop % levels
        walks = {
            end: (*walk, end)
            for start, walk in walks.items()
            for end in np.flatnonzero(usable[level, start]).tolist()
        }
        for end, walk in walks.items():
            if ends[level, end]:
                return walk
    return None


def _without_loops(walk: _Path) -> _Path:
    path: list[int] = []
    for node in walk:
        path = path[: path.index(node) + 1] if node in path else [*path, node]
    return tuple(path)


def _peel(flow: Floats, source: int) -> _Found:
    """The paths of one commodity by target, shortest first. What circulates is left behind."""
    levels = len(flow)
    kept = flow.sum(axis=1) - np.roll(flow, -1, axis=0).sum(axis=2)
    found: _Found = defaultdict(lambda: defaultdict(float))
    while walk := _shortest_walk(flow > _NOISE, source, kept > _NOISE):
        level = np.arange(len(walk) - 1) % levels
        arcs, end = (level, walk[:-1], walk[1:]), (level[-1], walk[-1])
        amount = min(flow[arcs].min(), kept[end])
        flow[arcs] -= amount
        kept[end] -= amount
        found[walk[-1]][_without_loops(walk)] += amount
    return found


def _amounts(flows: Flows, solution: Solution) -> Floats:
    values = solution(flows.flow)
    if flows.quantum is None:
        return values
    quantum = flows.quantum[:, None, None, None]
    return np.asarray(np.rint(values / quantum) * quantum)


def _from_rides(rides: Rides, solution: Solution, commodities: int) -> list[_Found]:
    """The paths of each commodity, put together from those of its parts."""
    goods, quantum = rides.parts.commodities, rides.parts.quantum
    values = _amounts(rides.parts, solution)
    peeled = [_peel(values[part], source) for part, source in enumerate(goods.source.tolist())]
    for (part, path), amount in zip(rides.today, solution(rides.kept), strict=True):
        amount = amount if quantum is None else np.rint(amount / quantum[part]) * quantum[part]
        peeled[part][path[-1]][path] += amount
    found: list[_Found] = [defaultdict(lambda: defaultdict(float)) for _ in range(commodities)]
    for by_target, within in zip(peeled, rides.within, strict=True):
        for commodity in np.unique(within[within >= 0]).tolist():
            for target, paths in by_target.items():
                for path, amount in paths.items():
                    found[commodity][target][path] += amount
    return found


def decompose(
    form: Formulation, flows: Flows, solution: Solution, rides: Rides | None = None
) -> Iterator[Flow]:
    """Shares that sum to one, or to what is carried where traffic may be blocked."""
    goods, instance = flows.commodities, form.instance
    mirrored = form.scenario.policy.symmetric_routes
    lit = np.rint(solution(form.count)).sum(axis=1) > 0
    values = _amounts(flows, solution)
    ridden = _from_rides(rides, solution, len(values)) if rides else None
    for commodity, source in enumerate(goods.source.tolist()):
        slots = goods.slot[commodity, goods.volume[commodity] > 0]
        usable = lit[form.period[slots]].all(axis=0)
        found = ridden[commodity] if ridden else _peel(values[commodity] * usable, source)
        for target in np.flatnonzero(goods.need[commodity]).tolist():
            if mirrored and target < source:
                continue
            paths = {
                path: amount
                for path, amount in found[target].items()
                if not ridden or (amount > _NOISE and usable[path[:-1], path[1:]].all())
            }
            if instance.unsplittable and paths:
                widest = max(paths, key=paths.__getitem__)
                paths = {widest: paths[widest]}
            whole = sum(paths.values())
            if form.scenario.allows_blocking:
                whole = max(whole, goods.need[commodity, target])
            elif not paths:  # A demand so small that it vanished in the solver's tolerance.
                ends = np.arange(instance.nodes) == target
                walk = _shortest_walk(usable[None], source, ends[None])
                paths, whole = {walk: 1.0} if walk else {}, 1.0
            when = None if instance.fixed else tuple(form.slots[slots].tolist())
            for path, amount in paths.items():
                for way in (path, path[::-1])[: 1 + mirrored]:
                    yield Flow(way, round(float(amount / whole), 13), when)
