"""A scenario and its requests as the arrays of the wavelength search."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from wdmdsl import jit
from wdmdsl.ir import Ints
from wdmdsl.jit import NONE
from wdmdsl.models.instance import Instance
from wdmdsl.optical.connection import Connection
from wdmdsl.strategies.spectrum.kernels import state as types
from wdmdsl.strategies.spectrum.kernels.pathfinding import LABEL_BITS
from wdmdsl.strategies.spectrum.kernels.state import (
    FiberPlant,
    RouteScratch,
    SpectrumState,
    records,
)

UNLIMITED = 2**30
#: Routes may have any number of hops while that takes no more entries than this, and never need
#: to have fewer than `_ENOUGH_HOPS`.
_MOST_ENTRIES, _ENOUGH_HOPS = 400_000, 32
#: Labels that one search may make for each pair of a node and a wavelength.
_LABELS_PER_VISIT = 16


def build_plant(instance: Instance, requests: int) -> FiberPlant:
    """Prices are left for the caller to set."""
    graph, grid, nodes = instance.graph, instance.graph.grid, instance.nodes
    # Nothing is gained beyond a fibre, or a wavelength and its guard, for each request.
    waves = np.minimum(grid.waves, max(requests, 1) * max(grid.widest_guard + 1, 1))
    if graph.model is not None:  # But there is, when neighbours disturb each other.
        waves = grid.waves
    fibers = np.minimum(grid.fibers, max(requests, 1))
    if instance.today.exists:  # What runs may be on any of them.
        waves, fibers = grid.waves, grid.fibers
    exits = np.flatnonzero(graph.usable)
    exits = exits[np.argsort(graph.tail[exits], kind="stable")]
    starts = np.searchsorted(graph.tail[exits], np.arange(nodes + 1))
    links = records(types.LINK, len(waves), tail=graph.tail, head=graph.head, km=graph.length)
    links["back"], links["first_fiber"] = graph.back, np.cumsum(fibers) - fibers
    links["fibers"], links["waves"], links["room"] = fibers, waves, UNLIMITED
    to_site = graph.distance[:, graph.regenerates].min(axis=1, initial=np.inf)
    return FiberPlant(
        nodes=records(types.NODE, nodes, first=starts[:-1], last=starts[1:]),
        exits=exits,
        links=links,
        fibers=records(types.FIBER, fibers.sum(), link=np.repeat(np.arange(len(fibers)), fibers)),
        ahead=np.zeros((nodes, nodes)),
        km_ahead=np.minimum(graph.distance.T, to_site, order="C"),
        reach=graph.reach,
        guard=grid.guard,
        widest_guard=grid.widest_guard,
        width=int(waves.max()),
    )


def twins(requests: Sequence[Connection]) -> Ints:
    """For each request one that goes the other way in the same slots, or NONE."""
    twin = np.full(len(requests), NONE)
    single: dict[Connection, list[int]] = defaultdict(list)
    for number, request in reversed(list(enumerate(requests))):
        if others := single[request.opposite]:
            twin[number] = others.pop(0)
            twin[twin[number]] = number
        else:
            single[request.request].append(number)
    return twin


def build_state(
    instance: Instance, plant: FiberPlant, wanted: Sequence[Connection]
) -> SpectrumState:
    """Every request is waiting."""
    size, services = len(wanted), instance.scenario.services
    schedules = {slots: row for row, slots in enumerate(dict.fromkeys(r.slots for r in wanted))}
    up = np.zeros((len(schedules), instance.slots), np.uint8)
    for slots, row in schedules.items():
        up[row, slice(None) if slots is None else list(slots)] = 1
    change = np.diff(up.astype(np.int8), prepend=up[:, [-instance.scenario.policy.periodic]])
    timing = {"rises": (change > 0).sum(axis=1), "flips": (change != 0).sum(axis=1)}
    timing["first"] = up[:, 0]
    # Slots with the same lightpaths are one period.
    up = up[:, list({column.tobytes(): slot for slot, column in enumerate(up.T)}.values())]
    bits = np.packbits(np.pad(up, ((0, 0), (0, -up.shape[1] % 64))), axis=1)
    requests = records(types.REQUEST, size, place=np.arange(size), value=1)
    ends = np.array([request[:3] for request in wanted]).reshape(-1, 3)
    requests["source"], requests["target"], requests["kind"] = ends.T
    requests["schedule"] = [schedules[request.slots] for request in wanted]
    for name, by_schedule in timing.items():
        requests[name] = by_schedule[requests["schedule"]]
    requests["twin"] = twins(wanted) if instance.scenario.policy.symmetric or services else NONE
    if not instance.scenario.policy.symmetric:
        requests["twin"][[each.service < 0 for each in wanted]] = NONE
    barred = [(instance.graph.back < 0) & instance.scenario.policy.symmetric]
    bound = instance.scenario.reroutes  # Its route decides which failures take a lightpath.
    for number, each in enumerate(wanted if services or bound else ()):
        requests["barred"][number] = len(barred) * (each.service >= 0 or bound)
        if each.service >= 0:
            barred.append(instance.services.barred(each))
        elif bound:
            barred.append(~np.isin(np.arange(len(plant.links)), each.links))
    stride = min(instance.nodes - 1, max(_MOST_ENTRIES // max(size, 1), _ENOUGH_HOPS))
    if stride < instance.nodes - 1:
        pairs = {request[:2] for request in wanted}
        stride = max(stride, *(len(instance.graph.shortest_route(*pair)) + 1 for pair in pairs))
        routed = (*instance.today.survivors, *(each for each in wanted if each.service >= 0))
        stride = max([stride, *(len(each.links) for each in routed)])
    return SpectrumState(
        requests=requests,
        hops=records(types.HOP, size * stride),
        first=np.full(len(plant.fibers) * plant.width, NONE, np.int32),
        load=np.zeros((len(plant.links), up.shape[1]), np.int32),
        up=np.ascontiguousarray(up),
        bits=np.ascontiguousarray(bits).view(np.uint64),
        barred=np.array(barred, np.uint8),
        queue=np.arange(size),
        lifted=np.zeros(size, np.int64),
        tally=records(types.TALLY, 1, waiting=size, missing=size),
        stride=stride,
    )


def build_scratch(plant: FiberPlant, requests: int, seed: int) -> RouteScratch:
    visits = len(plant.nodes) * (plant.width + 1)
    labels = min(visits * _LABELS_PER_VISIT + 1000, 2**LABEL_BITS)
    return RouteScratch(
        labels=records(types.LABEL, labels),
        visits=records(types.VISIT, visits),
        heap=np.zeros(labels + 1, np.int64),
        forced=np.full(len(plant.nodes), NONE),
        near=np.zeros(requests, np.int64),
        disturbance=np.zeros(requests),
        random=jit.stream(seed),
    )
