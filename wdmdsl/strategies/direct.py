"""The plan that needs no search: every demand on lightpaths of its own, as far as they reach."""

from itertools import pairwise

import numpy as np

from wdmdsl.ir import Design, Floats, Ints
from wdmdsl.models.instance import SLACK, Instance
from wdmdsl.strategies import drawing
from wdmdsl.strategies.drawing import Flow
from wdmdsl.strategies.run import Run


def _flows(instance: Instance) -> list[Flow] | None:
    hops, before = instance.fewest_hops
    flows = []
    for source, target in np.argwhere(instance.peak > 0).tolist():
        if hops[source, target] > instance.hop_limit:
            return None
        path = [target]
        while path[-1] != source:
            path.append(int(before[source, path[-1]]))
        flows.append(Flow(tuple(path[::-1]), 1.0))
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


def offer_direct(run: Run) -> None:
    """Give the run a first plan at once, unless ports or wavelengths stand in the way."""
    instance = run.instance
    if not instance.carries_all or not instance.peak.any():
        scale = 0.0 if run.scenario.scales_traffic and instance.peak.any() else 1.0
        run.offer(Design(traffic_scale=scale))
    found = None if run.scenario.needs_routes else direct_lightpaths(instance)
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
        lightpaths = drawing.on_shortest_routes(instance, drawing.requests(count[None]))
        return Design(lightpaths=lightpaths, routes=drawing.routes(instance, flows))

    run.promise(metrics, build)
