"""Sets of nodes that more traffic must leave than can, by local search."""

from typing import Any, NamedTuple

from wdmdsl.ir import Bools, Floats, Ints
from wdmdsl.jit import BIG, Records, Stream, below, inner, kernel, uniform
from wdmdsl.jit.reference import by_reference

#: A set grows towards the nodes that it has the most capacity with, give or take this much.
_NOISE = 2.0


class CutSearch(NamedTuple):
    """`between` is traffic less capacity, both ways together.

    `by_node` has that which leaves each node, what it would add to the set's lack by entering it,
    1 outside the set and -1 inside, and noise.
    """

    between: Floats
    by_node: Floats
    random: Stream
    found: Bools
    lack: Floats


@inner
def _climb(search: CutSearch, node: int, size: int, row: int) -> None:
    """Grow a set from the node, and then improve it. The worst that was met is kept in that row."""
    leaving, gain, sign = search.by_node[0], search.by_node[1], search.by_node[2]
    noise, lack = search.by_node[3], 0.0
    for other in range(len(gain)):
        gain[other], sign[other] = leaving[other], 1.0
        noise[other] = _NOISE * uniform(search.random) - leaving[other] / 2
    for step in range(3 * len(gain)):
        turn, between = sign[node], search.between[node]
        lack, sign[node], noise[node] = lack + turn * gain[node], -turn, -BIG
        for other in range(len(gain)):
            gain[other] -= turn * between[other]
        if lack > search.lack[row] + 1e-9:
            search.lack[row] = lack
            for other in range(len(gain)):
                search.found[row, other] = sign[other] < 0
        best, growing = -BIG, step + 1 < size
        for other in range(len(gain)):
            worth = gain[other] + noise[other] if growing else sign[other] * gain[other]
            if worth > best:
                best, node = worth, other
        if not growing and best <= 1e-9:
            return


@kernel
def find_cuts(
    whole: CutSearch,
    traffic: Floats,
    arcs: Records,
    capacity: Any,
    seeds: Ints,
    first: int,
    tries: int,
) -> None:
    """Fill that many rows of `found`, each with a set grown from one of the seeds."""
    search, nodes, leaving = by_reference(whole), len(traffic), whole.by_node[0]
    for node in range(nodes):
        leaving[node] = 0.0
        for other in range(nodes):
            leaving[node] += traffic[node, other]
            search.between[node, other] = traffic[node, other] + traffic[other, node]
    for number in range(len(arcs)):
        arc = arcs[number]
        leaving[arc.tail] -= capacity[arc.edge]
        search.between[arc.tail, arc.head] -= capacity[arc.edge]
        search.between[arc.head, arc.tail] -= capacity[arc.edge]
    for row in range(first, first + tries):
        search.lack[row], size = 0.0, 1 + int((nodes - 1) * uniform(search.random) ** 1.5)
        _climb(search, seeds[below(search.random, len(seeds))], size, row)
