"""Trying out a proposed change of lightpaths on the traffic, and keeping it or not."""

from wdmdsl.jit import inner
from wdmdsl.strategies.search.kernels.lanes import settle, widen
from wdmdsl.strategies.search.kernels.lights import excess, reading, revert
from wdmdsl.strategies.search.kernels.routing import clear, evict, invite, place_queued, retry
from wdmdsl.strategies.search.kernels.state import (
    DIRECT,
    KM,
    LIMIT,
    NONE,
    PULL,
    RIDDEN,
    SOFT,
    Flows,
    Lights,
)

#: Energy of breaking a limit by one lightpath: more than any move can gain.
STRICTNESS = 1e3
#: Layers are much alike, so after a share of them a move may have used this power of that
#: share of what it is allowed. Nearly all bad moves then end after one layer.
_HASTE = 0.6


@inner
def energy(flows: Flows, lights: Lights) -> float:
    tally, meters = flows.tally[0], lights.meters
    meters[RIDDEN], meters[DIRECT], meters[KM] = tally.ridden, tally.direct, tally.km
    traffic = tally.penalty + tally.toll * tally.ridden
    equipment = reading(lights, PULL, LIMIT)
    return float(traffic + equipment + STRICTNESS * excess(lights))


@inner
def resize(flows: Flows, lights: Lights, layer: int, start: int, end: int, sign: int) -> None:
    """Make the capacity of one layer follow a stretch of the changes, or go back."""
    nodes = flows.tally[0].nodes
    by_column = lights.up.shape[1] > 1 and len(flows.overfull) == 1
    for entry in range(start, end):
        made = lights.changes[entry]
        option = lights.options[made.option]
        lane = (layer * nodes + option.tail) * nodes + option.head
        widen(flows, lane, made.period if by_column else NONE, sign * made.delta * option.size)


@inner
def _reflow(flows: Flows, lights: Lights, layer: int, start: int, end: int) -> None:
    nodes = flows.tally[0].nodes
    for entry in range(start, end):
        option = lights.options[lights.changes[entry].option]
        lane = (layer * nodes + option.tail) * nodes + option.head
        if lights.changes[entry].delta > 0:
            invite(flows, lane)
        elif (flows.tally[0].unsplittable or flows.tally[0].mode == SOFT) and flows.lanes[
            lane
        ].listed:
            clear(flows, lane)
        else:
            evict(flows, lane)
    place_queued(flows, False)
    retry(flows, layer)


@inner
def _stretch(
    lights: Lights, layers: int, first: int, turn: int, start: int
) -> tuple[int, int, int]:
    """The layer whose turn it is, and the changes that concern it. Past the last, `NONE`."""
    changes = lights.books[0].changes
    if lights.up.shape[1] == 1 or layers == 1:
        return (first + turn) % layers if turn < layers else NONE, 0, changes
    if start == changes:
        return NONE, start, start
    period, end = lights.changes[start].period, start
    while end < changes and lights.changes[end].period == period:
        end += 1
    return period, start, end


@inner
def _layer_penalty(flows: Flows, layer: int) -> float:
    total = 0.0
    for place in range(1, 1 + min(flows.overfull[layer, 0], 8)):
        total += flows.lanes[flows.overfull[layer, place]].penalty
    return total


@inner
def attempt(flows: Flows, lights: Lights, first: int, ceiling: float, most_penalty: float) -> bool:
    """Keep the proposed changes if the energy stays under `ceiling` once traffic has followed.

    Layers follow one at a time, starting from `first`, so that a bad move ends early.
    """
    layers, tally = len(flows.overfull), flows.tally[0]
    hope, turns, end = 0.0, 0, 0
    tally.work += 4 * lights.books[0].changes
    before = energy(flows, lights)
    hopeless = before > ceiling + tally.penalty + STRICTNESS / 4
    alike = lights.up.shape[1] == 1 and before < ceiling < before + STRICTNESS / 8
    while tally.overfull and tally.hope and not hopeless:
        layer, _, end = _stretch(lights, layers, first, turns, end)
        if layer == NONE:
            break
        hope, turns = hope + _layer_penalty(flows, layer), turns + 1
    turns = end = 0
    while not hopeless:
        layer, start, end = _stretch(lights, layers, first, turns, end)
        if layer == NONE:
            break
        hope -= _layer_penalty(flows, layer) if tally.hope else 0.0
        resize(flows, lights, layer, start, end, 1)
        _reflow(flows, lights, layer, start, end)
        turns += 1
        allowed = (ceiling - before) * ((turns / layers) ** _HASTE if alike else 1.0)
        hopeless = energy(flows, lights) > before + allowed + tally.hope * max(hope, 0.0)
        hopeless |= tally.penalty > most_penalty
    keep = not hopeless and not tally.starved and energy(flows, lights) <= ceiling
    settle(flows, keep)
    if keep:
        lights.books[0].changes = 0
        return True
    end = 0
    for turn in range(turns):
        layer, start, end = _stretch(lights, layers, first, turn, end)
        resize(flows, lights, layer, start, end, -1)
    revert(lights)
    return False
