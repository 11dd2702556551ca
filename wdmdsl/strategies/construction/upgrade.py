"""Plans that need no search: the running network, with lightpaths added where it falls short."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
from scipy.sparse import csgraph

from wdmdsl.checker import audit
from wdmdsl.graphs import Path, walk_back
from wdmdsl.ir import Design, Ints
from wdmdsl.models import designs
from wdmdsl.models.designs import Flow
from wdmdsl.models.instance import SLACK, Instance
from wdmdsl.strategies.construction.direct import cover, fewest_hops
from wdmdsl.strategies.runtime.run import Run

#: Shares that are read back from a plan file may overfill a lightpath by this much.
_NOISE = 100 * SLACK


def todays_flows(instance: Instance, *, afresh: bool = False) -> list[Flow]:
    """Each demand on its paths of today, in their shares, and else on as few lightpaths as can be.

    No traffic moves, however it grows. Demands that no lightpaths can carry are left out.
    `afresh` forgets today's paths.
    """
    routes = {} if afresh else instance.today.routes
    flows, reached = [], instance.fewest_hops[0] <= instance.hop_limit
    for source, target in np.argwhere((instance.peak > 0) & reached).tolist():
        gbps: dict[Path, float] = defaultdict(float)
        for path, amount in routes.get((source, target), {(): 1.0}).items():
            lit = path and instance.pairs[path[:-1], path[1:]].all()
            usable = lit and len(path) - 1 <= instance.hop_limit
            gbps[path if usable else fewest_hops(instance, source, target)] += amount
        if instance.unsplittable:
            gbps = {max(gbps, key=gbps.__getitem__): 1.0}
        flows += [Flow(path, amount / sum(gbps.values())) for path, amount in gbps.items()]
    return flows


def link_by_link(instance: Instance, running: Ints) -> list[Flow] | None:
    """What a demand's own lightpaths cannot take goes over lightpaths of one link each.

    That lights the fewest channels. None if some demand cannot go that way.
    """
    hops, before = csgraph.shortest_path(
        instance.pairs & (instance.graph.link >= 0), unweighted=True, return_predecessors=True
    )
    wanted = instance.peak > 0
    if (hops[wanted] > instance.hop_limit).any():
        return None
    capacity, flows = np.tensordot(instance.size, running, 1), []
    for source, target in np.argwhere(wanted).tolist():
        own = min(capacity[source, target] / instance.peak[source, target], 1.0)
        own = 1.0 if hops[source, target] == 1 else np.floor(own) if instance.unsplittable else own
        path = walk_back(before[source], source, target)
        parts = (Flow((source, target), float(own)), Flow(path, float(1 - own)))
        flows += [flow for flow in parts if flow.share > 0]
    return flows


def enlarged(instance: Instance, kept: Ints, flows: list[Flow], *, timed: bool = False) -> Ints:
    """Counts by period, type, source and target: those kept, and what the flows need beyond them.

    Unless they are `timed`, one period does for all slots.
    """
    series = instance.demand.transpose(1, 2, 0)
    load, capacity = np.zeros(series.shape), np.tensordot(instance.size, kept, 1)
    for path, share, _ in flows:
        for hop in pairwise(path):
            load[hop] += share * series[path[0], path[-1]]
    load = np.maximum(load, load.swapaxes(0, 1)) if instance.scenario.policy.symmetric else load
    loads = np.moveaxis(load if timed else load.max(axis=2, keepdims=True), 2, 0)
    lacks = np.where(loads > capacity * (1 + _NOISE), loads - capacity, 0)
    return np.array([kept + cover(instance, lack) for lack in lacks])


def offer_unchanged(run: Run) -> None:
    """The network as it runs, if it carries the traffic as it rides today."""
    instance, scenario = run.instance, run.instance.scenario
    if not instance.today.survivors:
        return
    design = Design(
        lightpaths=tuple(map(instance.graph.lightpath, instance.today.survivors)),
        routes=designs.routes(instance.scenario, todays_flows(instance)),
    )
    if audit(scenario, design).passed:
        run.offer(design)
