"""The plan that needs no search: every demand on lightpaths of its own, as far as they reach."""

from itertools import pairwise

import numpy as np

from wdmdsl.checker import audit
from wdmdsl.graphs import walk_back
from wdmdsl.ir import Design, Floats, Ints
from wdmdsl.models import designs
from wdmdsl.models.designs import Flow
from wdmdsl.models.instance import SLACK, Instance
from wdmdsl.strategies.runtime.run import Run


def fewest_hops(instance: Instance, source: int, target: int) -> tuple[int, ...]:
    """A path of as few lightpaths as can be. There must be one."""
    if instance.scenario.policy.symmetric_routes and source > target:
        return fewest_hops(instance, target, source)[::-1]
    return walk_back(instance.fewest_hops[1][source], source, target)


def _flows(instance: Instance) -> list[Flow] | None:
    hops = instance.fewest_hops[0]
    flows = []
    for source, target in np.argwhere(instance.peak > 0).tolist():
        if hops[source, target] > instance.hop_limit:
            return None
        flows.append(Flow(fewest_hops(instance, source, target), 1.0))
    return flows


def cover(instance: Instance, load: Floats) -> Ints:
    """Cheap lightpaths by type for each pair's load: one type, then one more for the rest."""
    kinds = len(instance.size)
    best, best_price = np.zeros((kinds, *load.shape), np.int64), np.full(load.shape, np.inf)
    for bulk, top in np.ndindex(kinds, kinds):
        count = np.zeros_like(best)
        count[bulk] = (load + SLACK) // instance.size[bulk]
        rest = np.ceil((load - SLACK - count[bulk] * instance.size[bulk]) / instance.size[top])
        count[top] += np.maximum(rest, (load > 0) & (count[bulk] == 0)).astype(np.int64)
        price = np.tensordot(instance.price, count, 1)
        better = instance.allowed[bulk] & instance.allowed[top] & (price < best_price)
        best, best_price = np.where(better, count, best), np.where(better, price, best_price)
    return best


def direct_lightpaths(instance: Instance) -> tuple[Ints, list[Flow]] | None:
    """Static counts by type, source and target, and the flows; limits on ports aside."""
    flows = _flows(instance)
    if flows is None:
        return None
    load = instance.demand * (instance.fewest_hops[0] == 1)
    for path, _, _ in flows:
        for start, end in pairwise(path) if len(path) > 2 else ():
            load[:, start, end] += instance.demand[:, path[0], path[-1]]
    peak = load.max(axis=0)
    return cover(
        instance, np.maximum(peak, peak.T) if instance.scenario.policy.symmetric else peak
    ), flows


def _offer_idle(run: Run) -> None:
    """No traffic is carried: on all that runs today, or on as little as is pinned."""
    instance, survivors = run.instance, run.instance.today.survivors
    scale = 0.0 if run.scenario.scales_traffic and instance.peak.any() else 1.0
    pinned = [each for each in survivors if each.pinned]
    for kept in [survivors] * (pinned != survivors) + [pinned]:
        design = Design(traffic_scale=scale, lightpaths=tuple(map(instance.graph.lightpath, kept)))
        # What runs today may break a limit on ports, or the threshold of quality.
        if not kept or audit(run.instance.scenario, design).passed:
            run.offer(design)


def offer_direct(run: Run) -> None:
    """Give the run a first plan at once, unless ports or wavelengths stand in the way."""
    instance, today = run.instance, run.instance.today
    if not instance.carries_all or not instance.peak.any():
        _offer_idle(run)
    found = None if run.scenario.needs_routes or today.exists else direct_lightpaths(instance)
    if found is None:
        return
    count, flows = found
    if (np.stack([count.sum(axis=(0, 2)), count.sum(axis=(0, 1))]) > instance.ports).any():
        return
    metrics: dict[str, float] = {
        "cost": float(np.tensordot(instance.price, count, 1).sum()),
        "transceivers": 2 * int(count.sum()),
        "lightpaths": int(count.sum()),
        "reconfigurations": 0,
    }

    def build() -> Design:
        lightpaths = designs.on_shortest_routes(instance, designs.requests(count[None]))
        return Design(lightpaths=lightpaths, routes=designs.routes(instance.scenario, flows))

    run.promise(metrics, build)
