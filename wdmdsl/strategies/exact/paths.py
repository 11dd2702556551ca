"""Taking a solver's flows apart into paths."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from wdmdsl import graphs
from wdmdsl.ir import Floats
from wdmdsl.lp import Solution
from wdmdsl.models.designs import Flow
from wdmdsl.models.flows import FlowVariables
from wdmdsl.models.formulation import Formulation
from wdmdsl.models.rerouting import Rides

#: Flow below this is the solver's noise.
_NOISE = 1e-10
#: Amounts by target and path.
_Found = dict[int, dict[graphs.Path, float]]


def _peel(flow: Floats, source: int) -> _Found:
    """The paths of one commodity by target, shortest first. What circulates is left behind.

    Hop k of a path takes level k of `flow`, if there are several.
    """
    levels, nodes, _ = flow.shape
    kept = flow.sum(axis=1) - np.roll(flow, -1, axis=0).sum(axis=2)
    # A node comes once on each level, and -1 stands for the end of every path.
    arcs: graphs.Amounts[int] = defaultdict(dict)
    for level, start, end in np.argwhere(flow > _NOISE).tolist():
        arcs[level * nodes + start][(level + 1) % levels * nodes + end] = flow[level, start, end]
    for level, end in np.argwhere(kept > _NOISE).tolist():
        arcs[(level + 1) % levels * nodes + end][-1] = kept[level, end]
    found: _Found = defaultdict(lambda: defaultdict(float))
    for walk, amount in graphs.decompose(arcs, source, -1, np.inf, _NOISE):
        path = graphs.without_loops(node % nodes for node in walk[:-1])
        found[path[-1]][path] += amount
    return found


def _amounts(flows: FlowVariables, solution: Solution) -> Floats:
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
    form: Formulation, flows: FlowVariables, solution: Solution, rides: Rides | None = None
) -> Iterator[Flow]:
    """Shares that sum to one, or to what is carried where traffic may be blocked."""
    goods, instance = flows.commodities, form.instance
    mirrored = form.scenario.policy.symmetric_routes
    lit = np.rint(solution(form.pooled)).sum(axis=1) > 0
    values = _amounts(flows, solution)
    ridden = _from_rides(rides, solution, len(values)) if rides else None
    for commodity, source in enumerate(goods.source.tolist()):
        slots = goods.slot[commodity, goods.volume[commodity] > 0]
        if not len(slots := slots[solution(form.given_up[form.slots[slots]]) < 0.5]):
            continue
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
                walk = graphs.shortest_over(usable, (source, target))
                paths, whole = {walk: 1.0} if walk else {}, 1.0
            when = None if instance.fixed else tuple(form.slots[slots].tolist())
            for path, amount in paths.items():
                for way in (path, path[::-1])[: 1 + mirrored]:
                    yield Flow(way, round(float(amount / whole), 13), when)
