"""Taking a solver's flow of light apart into lightpaths."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from wdmdsl.ir import Bools, Hop, Ints, Lightpath
from wdmdsl.lp import Solution
from wdmdsl.models.instance import Instance
from wdmdsl.models.spectrum.layer import Layer
from wdmdsl.models.spectrum.lives import Lives
from wdmdsl.models.spectrum.routing import Routed
from wdmdsl.strategies import drawing
from wdmdsl.strategies.drawing import Slots
from wdmdsl.strategies.exact.fibers import Step, Walk, on_lasting_channels


def _whole(solution: Solution, variables: Ints) -> Ints:
    return np.rint(solution(variables)).astype(np.int64)


def _walks(instance: Instance, routed: Routed, solution: Solution, period: int) -> Iterator[Walk]:
    """What circulates, or comes back to a node, is left out."""
    network, tail = routed.network, instance.graph.tail
    flow, drop, into, out = (_whole(solution, part[period]) for part in routed[1:])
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
        steps: list[Step] = []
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
            steps.append(Step(link, wave, regenerated))
            passed, regenerated = [tail[step.link] for step in steps], False
            if network.states[state, 2] in passed:
                del steps[passed.index(network.states[state, 2]) :]
        drop[state, wave] -= 1
        yield Walk(int(network.states[state, 0]), tuple(steps))


def _on_fibers(walks: list[Walk], taken: Ints | None) -> Iterator[Walk]:
    """The lowest fibre that is free, or one that the model has kept for that type."""
    used: Counter[tuple[int, ...]] = Counter()
    for kind, steps in walks:
        placed = []
        for step in steps:
            key = (step.link, step.wave) if taken is None else (step.link, kind, step.wave)
            fiber = used[key] if taken is None else int(np.flatnonzero(taken[key])[used[key]])
            used[key] += 1
            placed.append(step._replace(fiber=fiber))
        yield Walk(kind, tuple(placed))


def _kept(
    lives: Lives, solution: Solution, *, on_fibers: bool
) -> tuple[list[tuple[Walk, Bools]], Solution]:
    """The running lightpaths that stay, and the solution without their flow."""
    assert solution.point is not None
    kept, count = [], _whole(solution, lives.kept)
    for life, number in np.argwhere(count).tolist():
        _, _, kind, links, running = lives.survivors[number]
        waves = running.wavelengths if on_fibers else (0,) * len(links)
        sites = [node in running.regenerators for node in running.route]
        steps = tuple(map(Step, links, waves, sites, running.fibers if on_fibers else waves))
        kept += [(Walk(kind, steps), lives.up[life])] * count[life, number]
    rest = solution.point.copy()
    np.subtract.at(rest, lives.claims[0], _whole(solution, lives.claims[1]))
    return kept, solution._replace(point=rest)


def _with_periods(
    instance: Instance, layer: Layer, solution: Solution, *, on_fibers: bool
) -> Iterable[tuple[Walk, Bools]]:
    taken = None if layer.taken is None else _whole(solution, layer.taken)
    routed, lifetimes = layer.routed, np.eye(len(layer.routed.flow), dtype=bool)
    kept: list[tuple[Walk, Bools]] = []
    if layer.lives:
        routed, lifetimes = layer.lives.routed, layer.lives.up
        kept, solution = _kept(layer.lives, solution, on_fibers=on_fibers)
    found = [sorted(_walks(instance, routed, solution, life)) for life in range(len(lifetimes))]
    lasting = layer.lives or layer.any_wave
    if on_fibers and not lasting:
        for period, walks in enumerate(found):
            found[period] = list(_on_fibers(walks, None if taken is None else taken[period]))
    new = [(walk, up) for walks, up in zip(found, lifetimes, strict=True) for walk in walks]
    if on_fibers and lasting:
        return on_lasting_channels(instance, kept, new, taken, any_wave=layer.any_wave)
    return kept + new


def scheduled_walks(
    instance: Instance, layer: Layer, solution: Solution, *, on_fibers: bool
) -> Iterator[tuple[Walk, Slots]]:
    """Walks that are the same in several periods are one lightpath."""
    series: dict[Walk, Ints] = defaultdict(lambda: np.zeros(len(layer.routed.flow), np.int64))
    for walk, up in _with_periods(instance, layer, solution, on_fibers=on_fibers):
        series[walk] += up
    return ((walk, slots) for walk in sorted(series) for slots in drawing.schedules(series[walk]))


def lightpaths(instance: Instance, layer: Layer, solution: Solution) -> Iterator[Lightpath]:
    scenario = instance.scenario
    tuned = scenario.has_fibers
    for (kind, steps), slots in scheduled_walks(instance, layer, solution, on_fibers=tuned):
        hops = tuple(
            Hop(
                source=scenario.links[step.link].source,
                target=scenario.links[step.link].target,
                fiber=step.fiber if tuned else None,
                wavelength=step.wave if tuned else None,
            )
            for step in steps
        )
        sites = tuple(scenario.links[step.link].source for step in steps if step.regenerated)
        yield Lightpath(
            source=hops[0].source,
            target=hops[-1].target,
            transceiver=scenario.transceivers[kind].name,
            slots=slots,
            hops=hops,
            regenerators=sites or None,
        )
