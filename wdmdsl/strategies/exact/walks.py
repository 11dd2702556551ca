"""Taking a solver's flow of light apart into lightpaths."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from wdmdsl.ir import Ints
from wdmdsl.lp import Solution
from wdmdsl.models import designs
from wdmdsl.models.instance import Instance
from wdmdsl.models.spectrum.layer import Layer
from wdmdsl.models.spectrum.lifetimes import Lifetimes
from wdmdsl.models.spectrum.routing import Routed
from wdmdsl.optical.connection import Connection
from wdmdsl.strategies.exact.fibers import Timed, on_lasting_channels


def _walks(
    instance: Instance, routed: Routed, solution: Solution, period: int
) -> Iterator[Connection]:
    """What circulates, or comes back to a node, is left out."""
    network, tail = routed.network, instance.graph.tail
    flow, drop, into, out = (solution.whole(part[period]) for part in routed[1:])
    idle = np.minimum(into, out) * (network.switches[:, 2, None] == 0)
    into, out = into - idle, out - idle
    arcs, switches = defaultdict(list), defaultdict(list)
    for arc in np.flatnonzero(flow.any(axis=1)).tolist():
        arcs[network.arcs[arc, 0]].append(arc)
    for switch in np.flatnonzero(into.any(axis=1)):
        switches[network.switches[switch, 0]].append(switch)
    first = flow * network.roots[network.arcs[:, 0], None]
    for start, first_wave in np.argwhere(first).repeat(first[first > 0], axis=0).tolist():
        state, wave, regenerated = network.arcs[start, 0], first_wave, False
        #: Link, wavelength, and whether the hop starts at a regenerator.
        steps: list[tuple[int, int, bool]] = []
        while not drop[state, wave]:
            arc = next((arc for arc in arcs[state] if flow[arc, wave]), -1)
            if arc < 0:
                switch = next(switch for switch in switches[state] if into[switch, wave])
                into[switch, wave] -= 1
                wave = int(out[switch].argmax())
                out[switch, wave] -= 1
                state = network.switches[switch, 1]
                regenerated |= bool(network.switches[switch, 2])
                continue
            flow[arc, wave] -= 1
            state, link = network.arcs[arc, 1:].tolist()
            steps.append((link, wave, regenerated))
            passed, regenerated = [tail[step[0]] for step in steps], False
            if network.states[state, 2] in passed:
                del steps[passed.index(network.states[state, 2]) :]
        drop[state, wave] -= 1
        links, waves, _ = zip(*steps, strict=True)
        sites = tuple(int(tail[link]) for link, _, regenerated in steps if regenerated)
        kind, source, target = network.states[state].tolist()
        yield Connection(source, target, kind, None, links, (0,) * len(links), waves, sites)


def _on_fibers(walks: list[Connection], taken: Ints | None) -> Iterator[Connection]:
    """The lowest fibre that is free, or one that the model has kept for that type."""
    used: Counter[tuple[int, ...]] = Counter()
    for each in walks:
        fibers = []
        for link, _, wave in each.channels:
            key = (link, wave) if taken is None else (link, each.kind, wave)
            rank = used[key]
            fibers.append(rank if taken is None else int(np.flatnonzero(taken[key])[rank]))
            used[key] += 1
        yield each._replace(fibers=tuple(fibers))


def _kept(
    lifetimes: Lifetimes, solution: Solution, *, on_fibers: bool
) -> tuple[list[Timed], Solution]:
    """The running lightpaths that stay, and the solution without their flow."""
    assert solution.point is not None
    kept, count = [], solution.whole(lifetimes.kept)
    for lifetime, number in np.argwhere(count).tolist():
        each = lifetimes.survivors[number]._replace(pinned=False, service=-1)
        if not on_fibers:
            each = each._replace(fibers=(0,) * len(each.links), waves=(0,) * len(each.links))
        kept += [(each, lifetimes.up[lifetime])] * count[lifetime, number]
    rest = solution.point.copy()
    np.subtract.at(rest, lifetimes.claims[0], solution.whole(lifetimes.claims[1]))
    return kept, solution._replace(point=rest)


def _order(each: Connection) -> tuple[object, ...]:
    return each.kind, tuple(zip(each.links, each.waves, each.fibers, strict=True))


def _with_periods(
    instance: Instance, layer: Layer, solution: Solution, *, on_fibers: bool
) -> Iterable[Timed]:
    taken = None if layer.taken is None else solution.whole(layer.taken)
    routed, ups = layer.routed, np.eye(len(layer.routed.flow), dtype=bool)
    kept: list[Timed] = []
    if layer.lifetimes:
        routed, ups = layer.lifetimes.routed, layer.lifetimes.up
        kept, solution = _kept(layer.lifetimes, solution, on_fibers=on_fibers)
    found = [sorted(_walks(instance, routed, solution, k), key=_order) for k in range(len(ups))]
    lasting = layer.lifetimes or layer.any_wave
    if on_fibers and not lasting:
        for period, walks in enumerate(found):
            found[period] = list(_on_fibers(walks, None if taken is None else taken[period]))
    new = [(walk, up) for walks, up in zip(found, ups, strict=True) for walk in walks]
    if on_fibers and lasting:
        return on_lasting_channels(instance, kept, new, taken, any_wave=layer.any_wave)
    return kept + new


def connections(
    instance: Instance, layer: Layer, solution: Solution, *, on_fibers: bool
) -> Iterator[Connection]:
    """Walks that are the same in several periods are one lightpath."""
    series: dict[Connection, Ints] = defaultdict(lambda: np.zeros(len(layer.routed.flow), np.int64))
    for walk, up in _with_periods(instance, layer, solution, on_fibers=on_fibers):
        series[walk] += up
    for walk in sorted(series, key=_order):
        yield from (walk._replace(slots=slots) for slots in designs.schedules(series[walk]))
