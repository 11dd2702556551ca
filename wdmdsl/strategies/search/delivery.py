"""Handing a finished network to the run, with wavelengths where it needs them."""

import math
from collections.abc import Sequence

import numpy as np

from wdmdsl.ir import Design, Floats, Ints, Lightpath, Route, Scenario
from wdmdsl.models.assembly import wanted_metrics
from wdmdsl.strategies import drawing, whole
from wdmdsl.strategies.run import Run
from wdmdsl.strategies.search import export
from wdmdsl.strategies.search.kernels.state import METERS
from wdmdsl.strategies.search.network import Network
from wdmdsl.strategies.search.problem import Layout

#: What it takes to build and audit a design: for each route, and for each hop in each slot.
_SECONDS_PER_ROUTE, _SECONDS_PER_HOP = 2.5e-5, 8e-7
#: The part of the remaining budget that one assignment of wavelengths may take.
_ASSIGNMENT_SHARE = 0.03
#: What a better choice of routes and wavelengths can lower.
_POLISHED = {"wavelengths", "channels", "max_link_load", "fibers", "converters", "regenerators"}


def _prices_optics(scenario: Scenario) -> bool:
    devices = scenario.converter or scenario.regenerator
    return bool(devices or any(link.fiber_cost for link in scenario.links))


def deliver(run: Run, network: Network, layout: Layout) -> bool:
    """Offer a network that holds every slot. Returns whether it can be built on the fibres."""
    instance, scenario = run.instance, run.instance.scenario
    if network.rules.scale < 1 and not scenario.scales_traffic:
        return True  # It is a step on the way to less congestion, and no plan yet.
    wanted, chosen = export.requests(network.problem.catalog, layout)
    # A lane that is dark in only some of its columns may hide a crumb of traffic in those.
    exact = not (
        network.tally["overfull"] or (network.rules.fixed and network.rules.reconfigurable)
    )
    fitting = None if exact else _fitting(network, layout)
    if fitting is not None and not (scenario.allows_blocking or fitting.all()):
        return False
    if whole.is_needed(instance):
        count = np.zeros((instance.periods, *instance.allowed.shape), np.int64)
        for source, target, kind, slots in wanted:
            count[slice(None) if slots is None else list(slots), kind, source, target] += 1
        return _offer(run, count, wanted, export.routes(instance, layout, fitting), network, chosen)
    laid = None
    if scenario.needs_routes:
        laid = _assigned(run, wanted, network, chosen)
        if laid is None:
            return False
    scale = network.rules.scale if scenario.scales_traffic else 1.0

    def build() -> Design:
        return Design(
            traffic_scale=scale,
            lightpaths=drawing.on_shortest_routes(instance, wanted) if laid is None else laid,
            routes=export.routes(instance, layout, fitting),
        )

    routes = 1.5 * len(np.unique(layout.hops["share"])) + 4 * instance.nodes**2
    effort = routes * _SECONDS_PER_ROUTE + len(layout.hops) * _SECONDS_PER_HOP
    run.clock.reserve = effort
    run.spend(effort / 10)
    # Only the audit knows the metrics of the optical layer, and those of the traffic exactly.
    known = ["transceivers", "lightpaths"] + ["reconfigurations"] * (laid is None)
    known += ["cost"] * (laid is None or not _prices_optics(scenario))
    metrics = {name: round(float(network.lights.meters[METERS.index(name)]), 9) for name in known}
    run.promise(metrics, build)
    return True


def offer_counts(run: Run, count: Ints, routes: tuple[Route, ...]) -> bool:
    """Offer lightpaths by period (or one for all), type, source and target, if they fit."""
    every = np.broadcast_to(count, (run.instance.periods, *count.shape[1:]))
    return _offer(run, every, list(drawing.requests(every)), routes, None, ())


def _offer(
    run: Run,
    count: Ints,
    wanted: list[drawing.Request],
    routes: tuple[Route, ...],
    network: Network | None,
    chosen: Sequence[int],
) -> bool:
    """The routes split traffic freely. Whole units or symmetric routes may take a little more."""
    instance, needed = run.instance, count
    if whole.is_needed(instance):
        needed, flows = whole.conform(instance, count, routes)
        routes, wanted = (
            drawing.routes(instance, flows),
            [*wanted, *drawing.requests(needed - count)],
        )
    run.spend(len(routes) * _SECONDS_PER_ROUTE)
    ports = np.stack([needed.sum(axis=3), needed.sum(axis=2)]).max(axis=1).sum(axis=1)
    if (ports > instance.ports).any():
        return False
    if run.scenario.needs_routes:
        laid = _assigned(run, wanted, network, chosen)
    else:
        laid = drawing.on_shortest_routes(instance, wanted)
    if laid is not None:
        run.offer(Design(lightpaths=laid, routes=routes))
    return laid is not None


def _fitting(network: Network, layout: Layout) -> Floats:
    """For each hop, the part of the load that its lane can take in the column where that is least.

    It is nothing if the hop's demand would ride the lane while that has no lightpath.
    """
    flows, catalog, nodes = network.flows, network.problem.catalog, network.instance.nodes
    options = catalog.options
    by_pair = np.zeros((nodes**2, network.lights.up.shape[1]))
    amounts = network.lights.up * options["size"][:, None]
    np.add.at(by_pair, options["tail"] * nodes + options["head"], amounts)
    by_slot = np.broadcast_to(by_pair, (nodes**2, len(network.slots)))
    capacity = by_slot if network.rules.fixed else by_slot.T.reshape(-1, 1)
    over = flows.spare < -1e-9
    part = np.divide(capacity, capacity - flows.spare, out=np.ones(over.shape), where=over)
    lane, demand = layout.hops["lane"], layout.hops["demand"]
    dark = ((capacity == 0)[lane] & (flows.volume > 0)[demand]).any(axis=1)
    return np.asarray(part.min(axis=1)[lane] * ~dark)


def _assigned(
    run: Run, wanted: list[drawing.Request], network: Network | None, chosen: Sequence[int]
) -> tuple[Lightpath, ...] | None:
    """The lightpaths with their wavelengths. The first of them are `chosen` options of a network.

    If some get none, its links that are in the way are given less to carry from now on.
    """
    from wdmdsl.strategies.spectrum import assign

    scenario, hints, seed = run.instance.scenario, None, run.seed
    if network:
        hints = [network.problem.catalog.links(option) for option in chosen]
        hints += [[]] * (len(wanted) - len(hints))
        seed = int(network.flows.random[0]) % 2**31
    polish = _prices_optics(scenario) or bool(wanted_metrics(scenario) & _POLISHED)
    result = assign(run, wanted, seed=seed, share=_ASSIGNMENT_SHARE, routes=hints, polish=polish)
    if not result.unplaced:
        return result.lightpaths
    run.ledger.excuse = f"{len(result.unplaced)} of {len(wanted)} lightpaths found no wavelength"
    if network is None:
        return None
    problem = network.problem
    load = network.lights.peaks["peak"][-len(problem.link_limits) :]
    blame = result.pressure * (load > 1)
    if blame.any():
        worst = blame >= 0.8 * blame.max()
        relief = math.ceil(len(result.unplaced) / (2 * worst.sum()))
        lowered = np.maximum(load - relief, 1)
        np.minimum(problem.link_limits, lowered, out=problem.link_limits, where=worst)
    return None
