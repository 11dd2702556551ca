"""Kernels that keep every lightpath above the threshold of quality when a new one is lit."""

from wdmdsl.jit import NONE, inner
from wdmdsl.optical.quality.noise import Interference, leaks_at, q_factor
from wdmdsl.strategies.spectrum.kernels.occupancy import lift, worth
from wdmdsl.strategies.spectrum.kernels.state import (
    REGENERATOR,
    THROUGH,
    FiberPlant,
    RouteScratch,
    SpectrumState,
)


@inner
def _poor_stretch(
    plant: FiberPlant, state: SpectrumState, light: Interference, number: int
) -> tuple[int, int]:
    """The entries from and before which a lightpath is not received; equal if it is."""
    model, start = light.model, number * state.stride
    stop = start + state.requests[number].hops
    km = ase = leaks = noise = 0.0
    for entry in range(start, stop):
        hop = state.hops[entry]
        way = plant.fibers[hop.fiber].link
        link = plant.links[way]
        if entry == start or hop.device != THROUGH:
            leaks += leaks_at(light, link.tail, hop.wave, True)
        leaks += leaks_at(light, link.head, hop.wave, True)
        km, ase = km + link.km, ase + model.ase[way]
        noise += light.noise[hop.fiber, hop.wave]
        if entry + 1 == stop or state.hops[entry + 1].device == REGENERATOR:
            eye = model.eye[entry + 1 - start]
            if q_factor(model.receiver, eye, km, ase, leaks, noise) < model.receiver.threshold:
                return start, entry + 1
            km, ase, leaks, noise, start = 0.0, 0.0, 0.0, 0.0, entry + 1
    return stop, stop


@inner
def _note(state: SpectrumState, scratch: RouteScratch, channel: int, noise: float) -> None:
    tally, entry = state.tally[0], state.first[channel]
    while entry != NONE:
        other = state.hops[entry].request
        if not scratch.disturbance[other]:
            scratch.near[tally.near] = other
            tally.near += 1
        scratch.disturbance[other] += noise + 1e-12
        entry = state.hops[entry].next


@inner
def _list_neighbours(
    plant: FiberPlant,
    state: SpectrumState,
    scratch: RouteScratch,
    light: Interference,
    start: int,
    stop: int,
) -> None:
    """Put in `scratch.near` all that disturb those hops, or that they disturb."""
    model, tally = light.model, state.tally[0]
    for other in scratch.near[: tally.near]:
        scratch.disturbance[other] = 0.0
    tally.near, window = 0, model.pair.shape[1]
    for hop in state.hops[start:stop]:
        way = plant.fibers[hop.fiber].link
        for wave in range(max(hop.wave - window, 0), min(hop.wave + window + 1, plant.width)):
            noise = model.pair[way, min(abs(wave - hop.wave), window - 1)]
            _note(state, scratch, hop.fiber * plant.width + wave, noise)
        ends = plant.links[way].tail, plant.links[way].head
        for fiber in range(len(plant.fibers)):
            if light.users[fiber, hop.wave]:
                link = plant.links[plant.fibers[fiber].link]
                if link.tail in ends or link.head in ends:
                    _note(state, scratch, fiber * plant.width + hop.wave, model.receiver.leak / 4)
    tally.effort += 4 * tally.near


@inner
def settle(
    plant: FiberPlant, state: SpectrumState, scratch: RouteScratch, light: Interference, number: int
) -> bool:
    """Throw out the neighbours that degrade a new lightpath, and then those that it degrades.

    Returns whether it is received and still up.
    """
    if not light.model.dynamic:
        return True
    request, tally = state.requests[number], state.tally[0]
    while True:
        start, stop = _poor_stretch(plant, state, light, number)
        if start == stop:
            break
        _list_neighbours(plant, state, scratch, light, start, stop)
        worst, most = NONE, 0.0
        for other in scratch.near[: tally.near]:
            relief = scratch.disturbance[other] / worth(state, other)
            if other not in (number, request.twin, request.working) and relief > most:
                worst, most = other, relief
        if worst == NONE:
            return False
        plant.links[plant.fibers[state.hops[start].fiber].link].pressure += 1
        lift(plant, state, light, worst)
    first = number * state.stride
    _list_neighbours(plant, state, scratch, light, first, first + request.hops)
    for other in scratch.near[: tally.near]:
        start, stop = _poor_stretch(plant, state, light, other)
        if start != stop:
            plant.links[plant.fibers[state.hops[start].fiber].link].pressure += 1
            lift(plant, state, light, other)
    return bool(request.hops)
