"""The kernels that Python calls: the moves of the wavelength search."""

import math

import numpy as np

from wdmdsl.ir import Ints
from wdmdsl.jit import NONE, below, inner, kernel, uniform
from wdmdsl.jit.reference import by_reference
from wdmdsl.optical.quality.noise import Interference
from wdmdsl.strategies.spectrum.kernels.occupancy import lay, lift, make_way, worth
from wdmdsl.strategies.spectrum.kernels.pathfinding import TICK, find_route
from wdmdsl.strategies.spectrum.kernels.signal_quality import settle
from wdmdsl.strategies.spectrum.kernels.state import (
    FiberPlant,
    MoveSettings,
    RouteScratch,
    SpectrumState,
)

#: Twins keep to one wavelength, which packs better, until their weight has grown by this factor.
_STRAYING = 3
#: A shake looks at this many lightpaths and lifts the most wasteful.
_SHAKE_DRAWS = 3
#: Effort counts the channels that are looked at. This much is one unit of work.
EFFORT_PER_WORK = 1.5e7
_BATCH = 0.02 * EFFORT_PER_WORK
_MOVE_EFFORT = 20
#: With quality the cheapest channel may degrade neighbours that the route search does not see. So
#: the wavelengths differ in price by a random amount, which is this on average.
_MEAN_TILT = 2.0
#: Running sums of values and prices are exact to this.
NOISE = 1e-6


@inner
def _follow(plant: FiberPlant, state: SpectrumState, scratch: RouteScratch, number: int) -> int:
    """Force the next route to be the reverse of a lightpath's. Returns the favourite wavelength."""
    request, start = state.requests[number], number * state.stride
    for hop in state.hops[start : start + request.hops]:
        link = plant.links[plant.fibers[hop.fiber].link]
        scratch.forced[link.head] = link.back
    if request.weight > _STRAYING * request.base:
        return below(scratch.random, state.tally[0].waves)
    return int(state.hops[start].wave)


@inner
def _place(
    plant: FiberPlant,
    state: SpectrumState,
    scratch: RouteScratch,
    light: Interference | None,
    number: int,
    favourite: int,
    budget: float,
) -> None:
    """Put a request up, and its twin on the same route, within the budget; or change nothing."""
    request, tally = state.requests[number], state.tally[0]
    tally.lifted, up, most = 0, True, budget
    for one in (number, request.twin):
        if one == NONE or not up:
            break
        if one != number:
            favourite, most = _follow(plant, state, scratch, number), np.inf
        hops = find_route(plant, state, scratch, light, one, favourite, most)
        for node in range(len(scratch.forced)):
            scratch.forced[node] = NONE
        up = hops > 0
        if up:
            make_way(plant, state, light, one, hops)
            lay(plant, state, light, one, hops)
        if light is not None:
            up = up and settle(plant, state, scratch, light, one)
    victims = state.lifted[: tally.lifted]
    for other in victims:
        up &= not state.requests[other].fixed
    if up and light is not None:
        lost = 0.0
        for other in victims:
            lost += worth(state, other) / (1 if request.twin == NONE else 2)
        up = request.least + request.excess + lost <= budget
    if not up and (len(victims) or request.hops):
        lift(plant, state, light, number)
        for other in victims:
            if other != number and other != request.twin:
                lay(plant, state, light, other, state.requests[other].had)


@inner
def _shake(
    plant: FiberPlant, state: SpectrumState, scratch: RouteScratch, light: Interference | None
) -> int:
    number = below(scratch.random, len(state.requests))
    for _ in range(_SHAKE_DRAWS - 1):
        other = below(scratch.random, len(state.requests))
        if state.requests[other].excess > state.requests[number].excess:
            number = other
    if not state.requests[number].fixed:
        lift(plant, state, light, number)
    state.requests[number].weight = state.requests[number].base
    return number


@kernel
def advance(
    arrays: tuple[FiberPlant, SpectrumState, RouteScratch],
    light: Interference | None,
    settings: MoveSettings,
    order: Ints,
    hints: Ints,
    most: int,
    record: tuple[float, float],
) -> int:
    """Make up to `most` moves, and no more than a batch of effort. Returns how many there were.

    With an `order`, each of those requests gets one try at the lowest wavelength, on the links
    `hints[request]` if there are any, and for half its weight, which throws no equal out. Otherwise
    requests are drawn from the queue until the missing value and the excess are below `record`.
    """
    plant, state = by_reference(arrays[0]), by_reference(arrays[1])
    scratch = by_reference(arrays[2])
    tally, random, moves = state.tally[0], scratch.random, 0
    tally.effort, waves = 0, 1
    for link in plant.links:
        waves = max(waves, link.waves)
    tally.waves = waves
    while tally.effort < _BATCH and moves < most:
        tally.lifted, tally.tilt = 0, TICK
        if len(order):
            number, favourite = order[moves], 0
            luck = -state.requests[number].weight / 2
            for link in hints[number]:
                if link != NONE and not state.requests[number].hops:
                    scratch.forced[plant.links[link].tail] = link
        else:
            missing, excess = tally.missing - record[0], tally.excess - record[1]
            if missing < NOISE and min(missing, excess) < -NOISE:
                break
            if not tally.waiting or uniform(random) < settings.shake:
                number = _shake(plant, state, scratch, light)
            else:
                number = state.queue[below(random, tally.waiting)]
                state.requests[number].weight += settings.growth
            favourite = below(random, waves)
            luck = -settings.temperature * math.log(1 - uniform(random))
            if light is not None and light.model.dynamic:
                tally.tilt -= _MEAN_TILT * math.log(1 - uniform(random)) / waves
        request = state.requests[number]
        if request.twin != NONE:
            state.requests[request.twin].weight = request.weight
        if not request.hops:
            budget = request.least + request.weight + luck
            _place(plant, state, scratch, light, number, favourite, budget)
        moves += 1
        tally.effort += _MOVE_EFFORT
    return moves


@kernel
def switch(plant: FiberPlant, state: SpectrumState, light: Interference | None, hops: Ints) -> None:
    """Lift each request for which `hops` is zero, and light as many written hops for the others."""
    network, lightpaths = by_reference(plant), by_reference(state)
    state.tally[0].lifted = 0
    for number in range(len(hops)):
        if not hops[number] and state.requests[number].hops:
            lift(network, lightpaths, light, number)
    for number in range(len(hops)):
        if hops[number] and not state.requests[number].hops:
            lay(network, lightpaths, light, number, hops[number])
