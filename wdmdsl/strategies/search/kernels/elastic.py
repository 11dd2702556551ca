"""Ruin and recreate: demands are lifted and laid again, and lightpaths follow their load.

It suits routing that is the same in all slots, where one demand's path decides what a pair needs.
"""

from wdmdsl.jit import below, inner, uniform
from wdmdsl.strategies.search.kernels.lanes import cheapest_mix, lacking, lay, lift, settle, twin
from wdmdsl.strategies.search.kernels.lights import change, excess, revert
from wdmdsl.strategies.search.kernels.moves import lit_option, neighbour, some_option
from wdmdsl.strategies.search.kernels.routing import clear, place_queued
from wdmdsl.strategies.search.kernels.state import LIFTED, LIT_IN, LIT_OUT, NONE, Flows, Lights
from wdmdsl.strategies.search.kernels.trial import energy, resize

#: The most lanes that one ruin clears, and the share of ruins that are shoves.
_MOST_LANES, _SHOVES = 2, 0.3
#: Options are drawn so often, for each one that is wanted, until they are of the right type.
_DRAWS = 20


@inner
def _clear(flows: Flows, lane: int) -> None:
    """Symmetric lightpaths are saved only if both directions are emptied."""
    clear(flows, lane)
    clear(flows, twin(flows, lane))


@inner
def _ruin(flows: Flows) -> None:
    """Clear a few lanes that follow on one another, or that share an end."""
    nodes = flows.tally[0].nodes
    node = below(flows.random, nodes)
    for _ in range(1 + below(flows.random, _MOST_LANES)):
        inward = uniform(flows.random) < 0.5
        other = neighbour(flows, 0, LIT_IN if inward else LIT_OUT, node)
        if other == NONE:
            return
        lane = other * nodes + node if inward else node * nodes + other
        if uniform(flows.random) < 0.1:
            lift(flows, lane)
            lift(flows, twin(flows, lane))
        else:
            _clear(flows, lane)
        draw = uniform(flows.random)
        node = other if draw < 0.4 else node if draw < 0.8 else below(flows.random, nodes)


@inner
def _shove(flows: Flows) -> None:
    """Put a demand on a path whatever it costs, and lift those that might leave or join it."""
    tally, lanes = flows.tally[0], flows.lanes
    nodes = tally.nodes
    source, target = below(flows.random, nodes), below(flows.random, nodes)
    inward = uniform(flows.random) < 0.5
    middle = neighbour(flows, 0, LIT_IN if inward else LIT_OUT, target if inward else source)
    demand = source * nodes + target
    if uniform(flows.random) < 0.3 or tally.hop_limit < 2 or middle == NONE:
        middle = target
    first, second = source * nodes + middle, middle * nodes + target
    if not (lanes[demand].size and lanes[first].allowed) or not (
        middle == target or lanes[second].allowed
    ):
        return
    lift(flows, demand)
    tally.queued, lanes[demand].pending = 0, False
    fresh = first if lanes[first].riders == NONE or middle == target else second
    for _ in range(below(flows.random, 3)):
        outward = uniform(flows.random) < 0.5
        node = lanes[fresh].tail if outward else lanes[fresh].head
        other = neighbour(flows, 0, LIT_OUT if outward else LIT_IN, node)
        if other != NONE:
            _clear(flows, node * nodes + other if outward else other * nodes + node)
    _clear(flows, first)
    if fresh != demand:
        lift(flows, fresh)
    if middle != target:
        _clear(flows, second)
        lay(flows, demand, second, 1.0)
    lay(flows, demand, first, 1.0)
    lanes[demand].longest = 1 if middle == target else 2


@inner
def _adjust(flows: Flows, lights: Lights, pair: int, kind: int) -> bool:
    """Propose as many lightpaths of the type as the pair's load calls for."""
    lane = flows.lanes[pair]
    slack = min(lane.slack, flows.lanes[twin(flows, pair)].slack)
    more = lacking(slack)
    if flows.tally[0].mixed:
        place, bulk, _ = cheapest_mix(flows, pair, slack)
        more = flows.recipes[lane.menu, place, kind] + bulk * flows.recipes[lane.menu, 0, kind]
        for option in range(lights.first_option[pair], lights.first_option[pair + 1]):
            more -= lights.up[option, 0] * (lights.options[option].kind == kind)
    for _ in range(_DRAWS * abs(more)):
        step = 1 if more > 0 else -1
        pick = (
            some_option(flows, lights, pair, 0) if step > 0 else lit_option(flows, lights, pair, 0)
        )
        if pick != NONE and lights.options[pick].kind == kind:
            if not change(lights, pick, 0, step):
                return False
            more -= step
            if more == 0:
                break
    return more == 0


@inner
def _fit(flows: Flows, lights: Lights, number: int, stamp: int) -> bool:
    """Propose the lightpaths that the lanes under a demand's cells now need."""
    while number != NONE:
        pair = flows.cells[number].lane
        if flows.lanes[pair].stamp != stamp:
            flows.lanes[pair].stamp = flows.lanes[twin(flows, pair)].stamp = stamp
            for kind in range(lights.books[0].kinds):
                if not _adjust(flows, lights, pair, kind):
                    return False
        number = flows.cells[number].next
    return True


@inner
def recreate(flows: Flows, lights: Lights, ceiling: float) -> None:
    """One move, kept if the energy stays under the ceiling and no limit is broken further."""
    tally, books = flows.tally[0], lights.books[0]
    if uniform(flows.random) < _SHOVES:
        _shove(flows)
    else:
        _ruin(flows)
    place_queued(flows, False)
    keep, broken = not tally.starved and energy(flows, lights) <= ceiling, excess(lights)
    for entry in range(tally.lifted):
        own = flows.lanes[flows.journal[LIFTED, entry]]
        keep = (
            keep
            and _fit(flows, lights, own.saved, tally.work)
            and _fit(flows, lights, own.first, tally.work)
        )
    keep = keep and excess(lights) <= broken + 1e-9
    settle(flows, keep)
    if keep:
        resize(flows, lights, 0, 0, books.changes, 1)
        books.changes = 0
    revert(lights)
