"""The kernels that Python calls: the moves of the wavelength search."""

import math

import numpy as np

from wdmdsl.ir import Ints
from wdmdsl.jit import below, inner, kernel, uniform
from wdmdsl.strategies.spectrum.occupancy import lay, lift, make_way
from wdmdsl.strategies.spectrum.pathfinding import find_route
from wdmdsl.strategies.spectrum.records import NONE, Plant, Scratch, State, Tactics

#: Twins keep to one wavelength, which packs better, until their weight has grown by this factor.
_STRAYING = 3
#: A shake looks at this many lightpaths and lifts the most wasteful.
_SHAKE_DRAWS = 3
#: Effort counts the channels that are looked at. This much is one unit of work.
EFFORT_PER_WORK = 1.5e7
_BATCH = 0.02 * EFFORT_PER_WORK
_MOVE_EFFORT = 20
#: Running sums of values and prices are exact to this.
NOISE = 1e-6


@inner
def _place(
    plant: Plant,
    state: State,
    scratch: Scratch,
    number: int,
    favourite: int,
    budget: float,
) -> None:
    """Put a request up, and its twin on the same route, if that is within the budget."""
    for one in (number, state.requests[number].twin):
        if one == NONE:
            break
        hops = find_route(plant, state, scratch, one, favourite, budget)
        if hops:
            make_way(plant, state, one, hops)
            lay(plant, state, one, hops)
        if not hops or not state.requests[number].hops:
            lift(plant, state, number)
            break
        if one == number and state.requests[number].twin != NONE:
            for hop in state.hops[number * state.stride : number * state.stride + hops]:
                link = plant.links[plant.fibers[hop.fiber].link]
                scratch.forced[link.head] = link.back
            favourite, budget = state.hops[number * state.stride].wave, np.inf
            if state.requests[number].weight > _STRAYING * state.requests[number].base:
                favourite = below(scratch.random, plant.width)
    for node in range(len(scratch.forced)):
        scratch.forced[node] = NONE


@inner
def _shake(plant: Plant, state: State, scratch: Scratch) -> int:
    number = below(scratch.random, len(state.requests))
    for _ in range(_SHAKE_DRAWS - 1):
        other = below(scratch.random, len(state.requests))
        if state.requests[other].excess > state.requests[number].excess:
            number = other
    lift(plant, state, number)
    state.requests[number].weight = state.requests[number].base
    return number


@kernel
def advance(
    plant: Plant,
    state: State,
    scratch: Scratch,
    tactics: Tactics,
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
    tally, random, moves = state.tally[0], scratch.random, 0
    tally.effort = 0
    while tally.effort < _BATCH and moves < most:
        if len(order):
            number, favourite = order[moves], 0
            luck = -state.requests[number].weight / 2
            for link in hints[number]:
                if link != NONE:
                    scratch.forced[plant.links[link].tail] = link
        else:
            missing, excess = tally.missing - record[0], tally.excess - record[1]
            if missing < NOISE and min(missing, excess) < -NOISE:
                break
            if not tally.waiting or uniform(random) < tactics.shake:
                number = _shake(plant, state, scratch)
            else:
                number = state.queue[below(random, tally.waiting)]
                state.requests[number].weight += tactics.growth
            favourite = below(random, plant.width)
            luck = -tactics.temperature * math.log(1 - uniform(random))
        request = state.requests[number]
        if request.twin != NONE:
            state.requests[request.twin].weight = request.weight
        # A budget of nothing finds no route, and clears the hint.
        budget = 0.0 if request.hops else request.least + request.weight + luck
        _place(plant, state, scratch, number, favourite, budget)
        moves += 1
        tally.effort += _MOVE_EFFORT
    return moves


@kernel
def switch(plant: Plant, state: State, hops: Ints) -> None:
    """Lift each request for which `hops` is zero, and light as many written hops for the others."""
    for number in range(len(hops)):
        if not hops[number] and state.requests[number].hops:
            lift(plant, state, number)
    for number in range(len(hops)):
        if hops[number] and not state.requests[number].hops:
            lay(plant, state, number, hops[number])
