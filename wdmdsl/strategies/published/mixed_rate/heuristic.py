"""The main loop of the heuristic, thesis Fig. 3.14, and the search for its throughput."""

from collections import defaultdict

import numpy as np

from wdmdsl import graphs
from wdmdsl.ir import Design
from wdmdsl.models import designs
from wdmdsl.models.designs import Flow
from wdmdsl.optical.paths import Paths
from wdmdsl.strategies.construction.direct import offer_direct
from wdmdsl.strategies.published.mixed_rate import allocation
from wdmdsl.strategies.published.mixed_rate.sequences import Routes, Sequences
from wdmdsl.strategies.runtime.run import Run

#: Throughput is found to this share.
_PRECISION = 2e-3
#: A demand counts as carried when no more than this share of it is left.
_CARRIED = 1e-9
#: The work of one turn of the loop, for each pair of nodes.
_TURN_WORK = 5e-6


def _routes(run: Run) -> Routes:
    paths, most, found = Paths(run.instance.graph), int(run.options["paths"]), {}
    for kind, source, target in np.argwhere(run.instance.allowed).tolist():
        if not run.stopped:
            routes = paths.shortest(source, target, most, kind)
            found[kind, source, target] = sorted(routes, key=len)
            run.spend(1e-4 * len(routes))
    return found


def _prices(run: Run, costs: str) -> list[float]:
    size, price = run.instance.size, run.instance.price
    if costs == "per_gbps":
        return [*map(float, price / size)]
    # M of (3.27): one slower lightpath outweighs any sequence of faster ones.
    return [float(run.instance.nodes) ** int((np.unique(size) > own).sum()) for own in size]


def _plan(run: Run, routes: Routes, costs: str, scale: float) -> tuple[Design, float]:
    """The design, and the share of the traffic that it blocks."""
    instance, demand = run.instance, run.instance.demand[0] * scale
    sequences = Sequences(instance.graph, routes, _prices(run, costs))
    pending = {(s, t): float(demand[s, t]) for s, t in np.argwhere(demand).tolist()}
    spare: graphs.Amounts[int] = {}
    carried: dict[tuple[int, ...], float] = defaultdict(float)
    hopeless: set[tuple[int, int]] = set()
    while not run.stopped:
        order = sorted(pending, key=lambda pair: -pending[pair])
        chosen = next((pair for pair in order if pair not in hopeless), None)
        if chosen is None:
            break
        made = sequences.connect(*chosen)
        if not made:
            hopeless.add(chosen)
        for kind, start, end in made:
            graphs.add(spare, (start, end), float(instance.size[kind]), allocation.NOTHING)
        for pair in sorted(order, key=lambda pair: pair != chosen) if made else ():
            for path, amount in allocation.carry(spare, *pair, pending[pair]).items():
                carried[path] += amount
                pending[pair] -= amount
            if pending[pair] <= _CARRIED * demand[pair]:
                del pending[pair]
        run.spend(_TURN_WORK * instance.nodes**2)
    flows = [Flow(path, amount / demand[path[0], path[-1]]) for path, amount in carried.items()]
    lightpaths, ridden = tuple(sequences.lightpaths), designs.routes(instance.scenario, flows)
    design = Design(traffic_scale=scale, lightpaths=lightpaths, routes=ridden)
    return design, sum(pending.values()) / float(demand.sum())


def _carries(run: Run, routes: Routes, scale: float) -> bool:
    """Offer what the chosen costs lead to, and return whether that is all of the traffic."""
    costs = str(run.options["costs"])
    for tried in ("per_gbps", "fastest") if costs == "either" else (costs,):
        design, blocked = _plan(run, routes, tried, scale)
        if not blocked or run.scenario.allows_blocking:
            run.offer(design)
        if not blocked:
            return True
        run.ledger.excuse = f"`mixed_rate` left {blocked:.1%} of the traffic without lightpaths"
    return False


def solve(run: Run) -> None:
    offer_direct(run)
    run.prover().prove("link_capacity")
    if run.stopped or not run.instance.peak.any():
        return
    routes = _routes(run)
    if not run.scenario.scales_traffic:
        _carries(run, routes, 1.0)
        return
    low, high = 0.0, run.ledger.metric_bound("throughput").value / run.scenario.traffic.peak_gbps
    least = high * _PRECISION**2
    while high - low > max(_PRECISION * high, least) and not run.stopped:
        middle = (low + high) / 2
        low, high = (middle, high) if _carries(run, routes, middle) else (low, middle)
