"""Taking up the search from a network that exists: today's, or the best plan so far."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise, product

import numpy as np

from wdmdsl.ir import Design
from wdmdsl.jit import Stream
from wdmdsl.models.assembly import wanted_metrics
from wdmdsl.models.instance import Instance
from wdmdsl.strategies import drawing, upgrade
from wdmdsl.strategies.drawing import Flow
from wdmdsl.strategies.run import Run
from wdmdsl.strategies.search.completion import mend
from wdmdsl.strategies.search.delivery import offer_counts
from wdmdsl.strategies.search.kernels.state import CHANGES, CHANNELS, GOAL, HOP, Records
from wdmdsl.strategies.search.network import Network
from wdmdsl.strategies.search.phase import Phase
from wdmdsl.strategies.search.problem import Layout, Problem

#: Whether today's paths are forgotten, for the metrics that gain by it.
_UNMOVED = ((False, {"routing_changes"}), (True, {"hops", "single_hop"}))


def _hops(instance: Instance, flows: Iterable[Flow]) -> Records:
    """Each flow in the layer of each of its slots, or else in the first."""
    nodes, cells = instance.nodes, []
    for path, share, slots in flows:
        for first in (slot * nodes**2 for slot in slots or (0,)):
            demand = first + path[0] * nodes + path[-1]
            cells += [(share, first + start * nodes + end, demand) for start, end in pairwise(path)]
    hops = np.array(cells, HOP)
    return hops[np.argsort(hops["demand"], kind="stable")]


def as_it_runs(problem: Problem) -> Layout:
    flows = upgrade.todays_flows(problem.instance) if problem.instance.today.routes else []
    up = problem.catalog.options["before"][:, None].copy()
    return Layout(up, _hops(problem.instance, flows), None)


def _link_by_link(problem: Problem) -> Iterator[Layout]:
    """Starts that light few channels: beside all that runs, or beside what is pinned."""
    instance, catalog, goal = problem.instance, problem.catalog, problem.gauges[GOAL]
    for wanted, kept, field in (
        (goal[CHANGES] and instance.today.exists, instance.today.count, "before"),
        (goal[CHANNELS], instance.today.pinned, "pinned"),
    ):
        if wanted and (flows := upgrade.link_by_link(instance, kept)):
            more = catalog.by_option(upgrade.enlarged(instance, kept, flows)[0] - kept)
            yield Layout(catalog.options[field][:, None] + more, _hops(instance, flows), None)


def resume(phase: Phase, random: Stream, turn: int) -> None:
    """Add to what runs until the traffic fits. If that breaks a limit, it is the start anyway."""
    run, problem, today = phase.run, phase.problem, phase.run.instance.today
    starts = [*_link_by_link(problem), *[as_it_runs(problem)] * today.exists]
    for layout in starts[turn :: run.jobs]:
        network = Network(problem, np.arange(run.instance.slots), layout, random)
        mend(run, network, phase.cutoff, patience=phase.left)
        if not (network.fits and phase.submit(network)) and not phase.found:
            phase.best = network.layout()


def offer_unmoved(run: Run) -> None:
    """Plans in which each demand keeps its paths throughout: today's, or the fewest lightpaths.

    They are what `routing_changes` and `hops` ask for, and the search can see neither exactly.
    """
    instance, today, wanted = (
        run.instance,
        run.instance.today,
        wanted_metrics(run.instance.scenario),
    )
    if (instance.fewest_hops[0][instance.peak > 0] > instance.hop_limit).any():
        return
    ways = {bool(today.routes) and afresh for afresh, metrics in _UNMOVED if wanted & metrics}
    if today.exists and not ways and run.ledger.best is None:  # Any plan is better than none.
        flows = upgrade.todays_flows(instance)
        count = upgrade.enlarged(instance, today.count * instance.allowed, flows)
        offer_counts(run, count, drawing.routes(instance, flows))
    for flows in (upgrade.todays_flows(instance, afresh=afresh) for afresh in sorted(ways)):
        routes, tried = drawing.routes(instance, flows), set()
        for kept, timed in product((today.count, today.pinned), {False, instance.reconfigurable}):
            count = upgrade.enlarged(instance, kept * instance.allowed, flows, timed=timed)
            if count.tobytes() not in tried and not run.stopped:
                tried.add(count.tobytes())
                offer_counts(run, count, routes)


def layout_of(problem: Problem, design: Design) -> Layout | None:
    """A plan that carries all traffic, unless the search's rules are stricter than it is.

    A lightpath whose route the catalog lacks is put on the first for its pair.
    """
    instance, catalog, rules = problem.instance, problem.catalog, problem.rules
    timed = any(entry.slots is not None for entry in design.lightpaths)
    varied = any(route.slots is not None for route in design.routes)
    if (timed and not rules.reconfigurable) or (varied and rules.fixed):
        return None
    graph, kinds = instance.graph, [kind.name for kind in instance.scenario.transceivers]
    ways: dict[tuple[int, ...], dict[tuple[int, ...], int]] = defaultdict(dict)
    for index, ends in enumerate(catalog.options[["tail", "head", "kind"]].tolist()):
        ways[ends][tuple(catalog.links(index))] = index
    up = np.zeros((len(catalog.options), instance.slots if timed else 1), np.int32)
    for entry in design.lightpaths:
        known = ways[
            graph.node[entry.source], graph.node[entry.target], kinds.index(entry.transceiver)
        ]
        links = tuple(
            int(graph.link[graph.node[h.source], graph.node[h.target]]) for h in entry.hops or ()
        )
        if not known:
            return None
        up[
            known.get(links, min(known.values())),
            slice(None) if entry.slots is None else list(entry.slots),
        ] += 1
    if (up < catalog.options["pinned"][:, None]).any():
        return None
    every = tuple(range(instance.slots)) if varied else None
    flows = (
        Flow(tuple(graph.node[name] for name in route.path), route.share, route.slots or every)
        for route in design.routes
    )
    return Layout(up, _hops(instance, flows), np.arange(instance.slots) if varied else None)
