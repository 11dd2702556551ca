"""Annealing the numbers of routed lightpaths against rows, with a weight on what each lacks."""

import math
from typing import Any, NamedTuple

from wdmdsl.ir import Ints
from wdmdsl.jit import NONE, Records, Stream, below, inner, kernel, record_type, reducing, uniform
from wdmdsl.jit.reference import by_reference

#: A lightpath with its route. It takes `uses[first_use : last_use]`, and is down in the states
#: `hits[first_hit : last_hit]`. No fewer than `least` of it may be up. `place` is that of its pair
#: in the rows' lengths.
COLUMN = record_type(
    f8="size", i8="source target place kind count least first_use last_use first_hit last_hit"
)
#: Ports, channels and the like. Each `step` of them that is not in `stock` has the `price`, and
#: each beyond the `limit` the `penalty`.
RESOURCE = record_type(f8="price penalty", i8="used step stock limit")
WALK = record_type(f8="cost best", i8="size best_size work")
_BLOCK, _MET, _REWEIGHED = 256, 1e-4, 500


class Choice(NamedTuple):
    """The lightpaths that are `up`, by column, and what there is to choose from.

    The columns of a pair and type are `first[pair, kind]` to `first[pair, kind + 1]`. Lightpaths
    come and go among the `nodes`. Row 0 of the `move` has two columns that go and two that come,
    row 1 the places of the first two in `up`, and row 2 those of all in the rows.
    """

    columns: Records
    resources: Records
    uses: Ints
    hits: Ints
    pair: Ints
    first: Ints
    nodes: Ints
    up: Ints
    best: Ints
    move: Ints
    walk: Records
    random: Stream
    symmetric: bool


class Rows(NamedTuple):
    """Single precision. `lengths` is by pair and row; a state's rows are from `first[state]` on."""

    lengths: Any
    first: Ints
    short: Any
    weight: Any
    extra: Any


@inner
def _take(choice: Choice, column: int, sign: int) -> float:
    """What it adds to the cost, and to the penalties."""
    own, walk, added = choice.columns[column], choice.walk[0], 0.0
    own.count += sign
    for at in range(own.first_use, own.last_use):
        resource = choice.resources[choice.uses[at]]
        lower = resource.used + min(sign, 0)
        resource.used += sign
        if lower >= resource.stock and (resource.step == 1 or lower % resource.step == 0):
            added += resource.price
        if lower >= resource.limit:
            added += resource.penalty
    walk.cost += sign * added
    return sign * added


@reducing
def _pain(rows: Rows, move: Ints, sizes: Any, start: int, end: int) -> float:
    short, weight, extra = rows.short[start:end], rows.weight[start:end], rows.extra[start:end]
    a, b = rows.lengths[move[2, 0], start:end], rows.lengths[move[2, 1], start:end]
    c, d = rows.lengths[move[2, 2], start:end], rows.lengths[move[2, 3], start:end]
    total = nothing = sizes[4]
    for row in range(len(short)):
        given = sizes[0] * a[row] + sizes[1] * b[row] + sizes[2] * c[row] + sizes[3] * d[row]
        total += weight[row] * max(short[row] + extra[row] - given, nothing)
    return float(total)


@inner
def _correct(choice: Choice, rows: Rows, sizes: Any, keep: bool) -> None:
    """A lightpath gives nothing to the rows of the states in which it is down."""
    for part in range(4):
        own = choice.columns[choice.move[0, part]]
        lengths = rows.lengths[own.place]
        for at in range(own.first_hit, own.last_hit if sizes[part] else 0):
            for row in range(rows.first[choice.hits[at]], rows.first[choice.hits[at] + 1]):
                rows.extra[row] = rows.extra[row] + sizes[part] * lengths[row] if keep else 0


@inner
def _column(choice: Choice, source: int, target: int, kind: int) -> int:
    """One between the nodes, mostly of that type and on a short route; or NONE."""
    pair, kinds = choice.pair[source, target], choice.first.shape[1] - 1
    if pair == NONE:
        return NONE
    first = choice.first[pair]
    if first[kind] == first[kind + 1] or uniform(choice.random) < 0.2:
        kind = below(choice.random, kinds)
    many = first[kind + 1] - first[kind]
    return int(first[kind] + int(many * uniform(choice.random) ** 2)) if many else NONE


@inner
def _at_node(choice: Choice, node: int, other: int, side: int) -> int:
    """The place of a lightpath that starts (side 0) or ends there, but not `other`; or NONE."""
    size = choice.walk[0].size
    place = below(choice.random, size)
    for _ in range(size):
        place = place + 1 if place + 1 < size else 0
        own = choice.columns[choice.up[place]]
        starts, ends = own.source == node, own.target == node
        if place != other and ((starts or ends) if choice.symmetric else ends if side else starts):
            return place
    return NONE


@inner
def _any_node(choice: Choice) -> int:
    return int(choice.nodes[below(choice.random, len(choice.nodes))])


@inner
def _propose(choice: Choice) -> bool:
    """Drop, add, reroute, move an end, split, fork; or swap ends, join or merge two."""
    move, random = choice.move, choice.random
    place, other, come, also = below(random, choice.walk[0].size), NONE, NONE, NONE
    own, draw, side = choice.columns[choice.up[place]], uniform(random), below(random, 2)
    turned = choice.symmetric and below(random, 2) == 1
    source, target = (own.target, own.source) if turned else (own.source, own.target)
    node = _any_node(choice)
    start, end = (source, node) if side else (node, target)
    if draw < 0.05:
        pass
    elif draw < 0.12:
        place, come = NONE, _column(choice, start, end, below(random, choice.first.shape[1] - 1))
    elif draw < 0.22:
        come = _column(choice, source, target, own.kind)
    elif draw < 0.47:
        come = _column(choice, start, end, own.kind)
    elif draw < 0.6:
        kind = below(random, choice.first.shape[1] - 1)
        again = _any_node(choice) if draw < 0.53 else NONE
        come = _column(choice, start, end, kind)
        if again != NONE:
            also = _column(choice, source if side else again, again if side else target, kind)
        else:
            also = _column(choice, node if side else source, target if side else node, kind)
        come = NONE if also == NONE else come
    else:
        # Another lightpath at one of its ends, or at another node, goes too.
        meets = draw < 0.8
        at = node if not meets else target if side else source
        facing = side if not meets or draw < 0.7 else 1 - side
        other = _at_node(choice, at, place, facing)
        if other == NONE:
            return False
        second = choice.columns[choice.up[other]]
        far = second.source + second.target - at
        if not meets:
            come = _column(choice, start, end, own.kind)
            also = _column(choice, far if side else source, target if side else far, second.kind)
            come = NONE if also == NONE else come
        elif facing != side:
            come = _column(choice, source if side else far, far if side else target, own.kind)
        else:
            come = _column(choice, source, target, below(random, choice.first.shape[1] - 1))
    move[1, 0], move[1, 1], move[0, 2], move[0, 3] = place, other, come, also
    for part in range(2):
        move[0, part] = NONE if move[1, part] == NONE else choice.up[move[1, part]]
    return bool(draw < 0.05 or (come != NONE and (come != move[0, 0] or other != NONE)))


@inner
def _apply(choice: Choice, rows: Rows, sizes: Any) -> None:
    move, walk = choice.move, choice.walk[0]
    for part in range(4):
        lengths, size = rows.lengths[move[2, part]], sizes[part]
        for row in range(len(lengths) if size else 0):
            rows.short[row] -= size * lengths[row]
    for row in range(len(rows.short)):
        rows.short[row] += rows.extra[row]
    for place in (max(move[1, 0], move[1, 1]), min(move[1, 0], move[1, 1])):
        if place != NONE:
            walk.size -= 1
            choice.up[place] = choice.up[walk.size]
    for part in range(2, 4):
        if move[0, part] != NONE:
            choice.up[walk.size], walk.size = move[0, part], walk.size + 1


@inner
def _reweigh(rows: Rows, least: float, rise: float, fall: float) -> float:
    """Rows that stay short gain weight. Returns the weighted lack."""
    pain = 0.0
    for row in range(len(rows.short)):
        weight = max(rows.weight[row] * fall, least) + rise * (rows.short[row] > _MET)
        rows.weight[row] = weight
        pain += rows.weight[row] * max(rows.short[row], 0.0)
    return pain


@kernel
def anneal(
    all_choice: Choice,
    all_rows: Rows,
    sizes: Any,
    moves: int,
    heat: float,
    weights: tuple[float, float, float],
) -> None:
    """`best` gets the cheapest choice that beats the walk's and meets all rows.

    `sizes` is room for five numbers. `weights` are the least, their rise and their decay.
    """
    choice, rows = by_reference(all_choice), by_reference(all_rows)
    walk, move, total, pain = choice.walk[0], choice.move, len(rows.short), 0.0
    for turn in range(moves):
        if turn % _REWEIGHED == 0:
            pain = _reweigh(rows, weights[0], weights[1], weights[2])
        if not walk.size or not _propose(choice):
            continue
        allowed = pain - heat * math.log(uniform(choice.random) + 1e-300)
        for part in range(4):
            column, sign = move[0, part], -1 if part < 2 else 1
            own = choice.columns[column]
            sizes[part], move[2, part] = 0.0, own.place
            if column != NONE:
                allowed -= _take(choice, column, sign)
                sizes[part] = sign * own.size
                allowed = -1e9 if own.count < own.least else allowed
        now, allowed = 0.0, allowed if walk.size + 2 <= len(choice.up) else 0.0
        if allowed > 0:
            _correct(choice, rows, sizes, True)
            for start in range(0, total, _BLOCK):
                now += _pain(rows, move, sizes, start, min(start + _BLOCK, total))
                walk.work += 1
                if now >= allowed:
                    break
            if now < allowed:
                _apply(choice, rows, sizes)
            _correct(choice, rows, sizes, False)
        if now < allowed:
            pain = now
            if pain < _MET * weights[0] and walk.cost < walk.best - 1e-9:
                walk.best = walk.cost
                for place in range(walk.size):
                    choice.best[place] = choice.up[place]
                walk.best_size = walk.size
            continue
        for part in range(3, -1, -1):
            if move[0, part] != NONE:
                _take(choice, move[0, part], 1 if part < 2 else -1)
    walk.work += 3 * moves
