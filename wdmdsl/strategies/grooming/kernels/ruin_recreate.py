"""Ruin and recreate: demands are lifted and laid again, and lightpaths follow their load.

It suits routing that is the same in all slots, where one demand's path decides what a pair needs.
"""

from wdmdsl.jit import NONE, below, inner, uniform
from wdmdsl.strategies.grooming.kernels.arcs import cheapest_mix, lacking, lay, lift, settle, twin
from wdmdsl.strategies.grooming.kernels.lightpaths import change, excess, revert
from wdmdsl.strategies.grooming.kernels.moves import lit_option, neighbour, some_option
from wdmdsl.strategies.grooming.kernels.routing import clear, place_queued
from wdmdsl.strategies.grooming.kernels.state import (
    LIFTED,
    LIT_IN,
    LIT_OUT,
    FlowState,
    LightpathState,
)
from wdmdsl.strategies.grooming.kernels.trial import energy, resize

#: The most arcs that one ruin clears, and the share of ruins that force a path.
_MOST_ARCS, _FORCED_PATHS = 2, 0.3
#: Options are drawn so often, for each one that is wanted, until they are of the right type.
_DRAWS = 20


@inner
def _clear(flows: FlowState, arc: int) -> None:
    """Symmetric lightpaths are saved only if both directions are emptied."""
    clear(flows, arc)
    clear(flows, twin(flows, arc))


@inner
def _ruin(flows: FlowState) -> None:
    """Clear a few arcs that follow on one another, or that share an end."""
    nodes = flows.tally[0].nodes
    node = below(flows.random, nodes)
    for _ in range(1 + below(flows.random, _MOST_ARCS)):
        inward = uniform(flows.random) < 0.5
        other = neighbour(flows, 0, LIT_IN if inward else LIT_OUT, node)
        if other == NONE:
            return
        arc = other * nodes + node if inward else node * nodes + other
        if uniform(flows.random) < 0.1:
            lift(flows, arc)
            lift(flows, twin(flows, arc))
        else:
            _clear(flows, arc)
        draw = uniform(flows.random)
        node = other if draw < 0.4 else node if draw < 0.8 else below(flows.random, nodes)


@inner
def _force_path(flows: FlowState) -> None:
    """Put a demand on a path whatever it costs, and lift those that might leave or join it."""
    tally, arcs = flows.tally[0], flows.arcs
    nodes = tally.nodes
    source, target = below(flows.random, nodes), below(flows.random, nodes)
    inward = uniform(flows.random) < 0.5
    middle = neighbour(flows, 0, LIT_IN if inward else LIT_OUT, target if inward else source)
    demand = source * nodes + target
    if uniform(flows.random) < 0.3 or tally.hop_limit < 2 or middle == NONE:
        middle = target
    first, second = source * nodes + middle, middle * nodes + target
    allowed = arcs[first].allowed and (middle == target or arcs[second].allowed)
    if not (arcs[demand].size and allowed):
        return
    lift(flows, demand)
    tally.queued, arcs[demand].pending = 0, False
    fresh = first if arcs[first].carried == NONE or middle == target else second
    for _ in range(below(flows.random, 3)):
        outward = uniform(flows.random) < 0.5
        node = arcs[fresh].tail if outward else arcs[fresh].head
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
    arcs[demand].longest = 1 if middle == target else 2


@inner
def _adjust(flows: FlowState, lightpaths: LightpathState, pair: int, kind: int) -> bool:
    """Propose as many lightpaths of the type as the pair's load calls for."""
    arc = flows.arcs[pair]
    slack = min(arc.slack, flows.arcs[twin(flows, pair)].slack)
    more = lacking(slack)
    if flows.tally[0].mixed:
        place, bulk, _ = cheapest_mix(flows, pair, slack)
        more = flows.recipes[arc.menu, place, kind] + bulk * flows.recipes[arc.menu, 0, kind]
        for option in range(lightpaths.first_option[pair], lightpaths.first_option[pair + 1]):
            more -= lightpaths.up[option, 0] * (lightpaths.options[option].kind == kind)
    for _ in range(_DRAWS * abs(more)):
        step = 1 if more > 0 else -1
        if step > 0:
            pick = some_option(flows, lightpaths, pair, 0)
        else:
            pick = lit_option(flows, lightpaths, pair, 0)
        if pick != NONE and lightpaths.options[pick].kind == kind:
            if not change(lightpaths, pick, 0, step):
                return False
            more -= step
            if more == 0:
                break
    return more == 0


@inner
def _fit(flows: FlowState, lightpaths: LightpathState, number: int, stamp: int) -> bool:
    """Propose the lightpaths that the arcs under a demand's cells now need."""
    while number != NONE:
        pair = flows.cells[number].arc
        if flows.arcs[pair].stamp != stamp:
            flows.arcs[pair].stamp = flows.arcs[twin(flows, pair)].stamp = stamp
            for kind in range(lightpaths.totals[0].kinds):
                if not _adjust(flows, lightpaths, pair, kind):
                    return False
        number = flows.cells[number].next
    return True


@inner
def recreate(flows: FlowState, lightpaths: LightpathState, ceiling: float) -> None:
    """One move, kept if the energy stays under the ceiling and no limit is broken further."""
    tally, totals = flows.tally[0], lightpaths.totals[0]
    if uniform(flows.random) < _FORCED_PATHS:
        _force_path(flows)
    else:
        _ruin(flows)
    place_queued(flows, False)
    keep, broken = not tally.starved and energy(flows, lightpaths) <= ceiling, excess(lightpaths)
    for entry in range(tally.lifted):
        own = flows.arcs[flows.journal[LIFTED, entry]]
        for cells in (own.saved, own.first):
            keep = keep and _fit(flows, lightpaths, cells, tally.work)
    keep = keep and excess(lightpaths) <= broken + 1e-9
    settle(flows, keep)
    if keep:
        resize(flows, lightpaths, 0, 0, totals.changes, 1)
        totals.changes = 0
    revert(lightpaths)
