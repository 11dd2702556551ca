"""The Lagrangian of the static design, with capacity rows priced: its value and its slope.

`price`, `demand` and `load` are indexed by slot and pair. With prices on capacity each pair
decides alone how many lightpaths to buy, and whatever they do not carry takes a cheapest detour.
"""

import math
from typing import NamedTuple

from wdmdsl.ir import Bools, Floats, Ints
from wdmdsl.jit import inner, kernel, reducing

#: The length of a pair that can have no lightpath.
BARRED = 1e9


class Choices(NamedTuple):
    """Pair `p` buys one of the mixes of lightpaths from `first[p]` up to `end[p]`."""

    first: Ints
    end: Ints
    capacity: Floats
    price: Floats


@reducing
def _relax(target: Floats, row: int, source: Floats, other: int, added: float) -> None:
    for column in range(target.shape[1]):
        through = source[other, column] + added
        target[row, column] = through if through < target[row, column] else target[row, column]


@inner
def _next_node(length: Floats, distance: Floats, node: int, target: int, avoid: int) -> int:
    """The first hop of a shortest way on; `distance` is indexed by target, then by start."""
    best, chosen = 4 * BARRED, target
    for other in range(len(length)):
        total = length[node, other] + distance[target, other]
        if total < best and other != avoid:
            best, chosen = total, other
    return chosen


@kernel
def slot_detours(length: Floats, distance: Floats, detour: Floats) -> None:
    """In each slot, the cheapest way between two nodes that does not start with their own pair.

    All three are indexed by slot and two nodes; `distance` comes out by target, then start.
    """
    nodes = length.shape[1]
    for slot in range(len(length)):
        to, own = distance[slot], length[slot]
        for start in range(nodes):
            for end in range(nodes):
                to[end, start] = 0.0 if start == end else own[start, end]
        for middle in range(nodes):
            for end in range(nodes):
                _relax(to, end, to, middle, to[end, middle])
        for end in range(nodes):
            to[end, end] = BARRED
            for start in range(nodes):
                detour[slot, start, end] = _least_sum(own, start, to, end)
            to[end, end] = 0.0


@reducing
def _least_sum(first: Floats, row: int, second: Floats, other: int) -> float:
    least = BARRED
    for column in range(first.shape[1]):
        total = first[row, column] + second[other, column]
        least = total if total < least else least
    return least


@kernel
def slot_loads(length: Floats, distance: Floats, diverted: Floats, load: Floats) -> None:
    """Add the traffic that takes those detours to the load of the pairs on them."""
    nodes = length.shape[1]
    for slot in range(len(length)):
        own, to = length[slot], distance[slot]
        for start in range(nodes):
            for end in range(nodes):
                node, amount = start, diverted[slot, start, end]
                for hop in range(nodes if amount > 0 else 0):
                    onward = _next_node(own, to, node, end, end if hop == 0 else -1)
                    load[slot, node, onward] += amount
                    node = onward
                    if node == end:
                        break


@kernel
def fixed_detours(
    price: Floats,
    demand: Floats,
    allowed: Bools,
    length: Floats,
    label: Floats,
    before: Ints,
    detour: Floats,
) -> None:
    """The same where a demand keeps its path, and so pays for a pair in all slots at once.

    `length[pair, demand]` is that charge, and `label[node, demand]` the cheapest way to a node.
    """
    nodes, pairs = len(label), len(length)
    for pair in range(pairs):
        for each in range(pairs):
            length[pair, each] = 0.0 if allowed[pair] else BARRED
        for slot in range(len(price)):
            charge = price[slot, pair]
            for each in range(pairs if charge > 0 else 0):
                length[pair, each] += charge * demand[slot, each]
        length[pair, pair] = BARRED
    for node in range(nodes):
        for each in range(pairs):
            label[node, each], before[node, each] = (
                0.0 if each // nodes == node else BARRED,
                each // nodes,
            )
    changed = 1
    while changed:
        changed = 0
        for pair in range(pairs):
            changed += _improve(label, before, pair // nodes, pair % nodes, length, pair)
    for each in range(pairs):
        detour[each] = label[each % nodes, each]


@reducing
def _improve(label: Floats, before: Ints, start: int, end: int, length: Floats, pair: int) -> int:
    changed = 0
    for each in range(label.shape[1]):
        through = label[start, each] + length[pair, each]
        better = through < label[end, each]
        label[end, each] = through if better else label[end, each]
        before[end, each] = start if better else before[end, each]
        changed += better
    return changed


@kernel
def fixed_loads(before: Ints, diverted: Floats, load: Floats) -> None:
    """`diverted` and `load` are indexed by pair, then by slot."""
    nodes = len(before)
    for each in range(len(diverted)):
        node = each % nodes
        while node != each // nodes:
            pair = before[node, each] * nodes + node
            for slot in range(load.shape[1]):
                load[pair, slot] += diverted[each, slot]
            node = before[node, each]


@kernel
def buy(
    choices: Choices,
    rates: Floats,
    size: Floats,
    saving: Floats,
    whole: bool,
    softness: float,
    bought: Floats,
    share: Floats,
) -> float:
    """The least, over each pair's mixes, of their net price less what going direct saves.

    `rates` and `bought` have a row for capacity and one for price, by pair: what a unit adds to
    the net price, and how much is taken. `size`, `saving` and `share` are indexed by pair and
    layer. `bought` and `share` come out as averages over the mixes, weighted by how near to the
    best they are.
    """
    total = 0.0
    for pair in range(len(size)):
        best, weights = BARRED * BARRED, 0.0
        for mix in range(choices.first[pair], choices.end[pair]):
            net = rates[0, pair] * choices.capacity[mix] + rates[1, pair] * choices.price[mix]
            best = min(best, net - _saved(size, saving, whole, pair, choices.capacity[mix]))
        total += best
        bought[0, pair] = bought[1, pair] = 0.0
        for layer in range(size.shape[1]):
            share[pair, layer] = 0.0
        for mix in range(choices.first[pair], choices.end[pair]):
            capacity = choices.capacity[mix]
            net = rates[0, pair] * capacity + rates[1, pair] * choices.price[mix]
            regret = (net - _saved(size, saving, whole, pair, capacity) - best) / softness
            if regret < 8:
                weight = math.exp(-regret)
                weights += weight
                bought[0, pair] += weight * capacity
                bought[1, pair] += weight * choices.price[mix]
                for layer in range(size.shape[1]):
                    if saving[pair, layer] != 0:
                        share[pair, layer] += weight * _direct(size[pair, layer], capacity, whole)
        bought[0, pair] /= weights
        bought[1, pair] /= weights
        for layer in range(size.shape[1]):
            share[pair, layer] /= weights
    return total


@inner
def _direct(size: float, capacity: float, whole: bool) -> float:
    if capacity and size <= capacity + 1e-6:
        return 1.0
    return 0.0 if whole or not capacity else capacity / size


@inner
def _saved(size: Floats, saving: Floats, whole: bool, pair: int, capacity: float) -> float:
    saved = 0.0
    for layer in range(size.shape[1]):
        saved += saving[pair, layer] * _direct(size[pair, layer], capacity, whole)
    return saved
