"""Rows that every plan meets, and that fractions of lightpaths do not."""

from collections.abc import Iterable

import numpy as np

from wdmdsl.ir import Bools, Floats, Ints
from wdmdsl.lp.grid import MARGIN
from wdmdsl.models.flows import FlowVariables, by_source
from wdmdsl.models.formulation import Formulation


def for_certain(load: Floats) -> Floats:
    """The capacity that a load needs, whatever the error of its sum."""
    return load - MARGIN * (1 + load / 1000)


def whole(load: Floats) -> Floats:
    """The lightpaths that a load needs for certain."""
    return np.maximum(np.ceil(for_certain(load)), load > 0)


def rounded(sizes: Floats, load: Floats, divisor: float) -> tuple[Floats, Floats]:
    """Weights by type and a limit: the mixed-integer rounding of `Σ size × count ≥ load`.

    Where the types are whole multiples of `divisor` this is `Σ ≥ ⌈load / divisor⌉`.
    """
    limit = whole(load / divisor)
    last = np.clip(load / divisor - (limit - 1), MARGIN, 1)[..., None]
    full, part = np.divmod(sizes / divisor, 1)
    weights = full + np.minimum(part / last, 1)
    return np.minimum(weights, np.maximum(limit, 1)[..., None]), limit


def leaving(inside: Bools, matrices: Iterable[Floats]) -> Floats:
    """What each of the matrices has from inside each set of nodes to outside it."""
    members = inside.astype(np.float64)
    return np.array([((members @ matrix) * (1 - members)).sum(axis=1) for matrix in matrices])


def cut_loads(form: Formulation, inside: Bools) -> Floats:
    """The traffic that leaves each set of nodes, by period. Static lightpaths carry every slot."""
    static = not form.instance.reconfigurable
    loads = leaving(inside, form.instance.demand if static else form.demand)
    return loads.max(axis=0, keepdims=True) if static else loads


def cut_sets(form: Formulation, inside: Bools) -> None:
    """Lightpaths that leave a set of nodes carry all traffic that leaves it, rounded up.

    For single nodes this is the bound (5) of Skorin-Kapov and others. `inside` is indexed by
    set and node.
    """
    crossing = inside[:, :, None] & ~inside[:, None, :]
    load = cut_loads(form, inside)
    cut, start, end = np.nonzero(crossing)
    for divisor in np.unique(form.instance.size):
        weights, limit = rounded(form.instance.size, load, divisor)
        rows = form.model.rows("cut", load.shape, lower=limit, where=load > 0)
        by_pair = weights[:, cut].swapaxes(1, 2)
        form.model.add(rows[:, None, cut], form.pooled[:, :, start, end], by_pair)


def single_nodes(nodes: int) -> Bools:
    """Each node alone, and all nodes but each."""
    alone = np.eye(nodes, dtype=bool)
    return np.concatenate([alone, ~alone])


def direct_rounding(
    form: Formulation, direct: Ints, volume: Floats | float, count: Ints, demand: Floats
) -> None:
    """A demand `h = k + r` sends at most `k + r (p − k)` over its own `p` lightpaths.

    That traffic is `direct × volume`, and `count` holds the lightpaths by demand and type.
    """
    for divisor in np.unique(form.instance.size):
        below, rest = np.divmod(demand / divisor, 1)
        full, part = np.divmod(form.instance.size / divisor, 1)
        weights = full * rest[:, None] + np.minimum(part, rest[:, None])
        # The row of a small demand is scaled up, or it would drown in the solver's tolerance.
        scale = np.clip(demand / divisor, 1e-6, 1)
        most = below * (1 - rest) / scale
        rows = form.model.rows("rounding", demand.shape, upper=most, where=rest > 1e-6)
        form.model.add(rows, direct, volume / divisor / scale)
        form.model.add(rows[:, None], count, -weights / scale[:, None])


def own_traffic(form: Formulation, flows: FlowVariables) -> None:
    """`direct_rounding` for flows: what a pair's lightpaths deliver, and do not pass on."""
    goods, model = flows.commodities, form.model
    commodity, target = np.nonzero(goods.need)
    source = goods.source[commodity]
    busiest = goods.volume.argmax(axis=1)[commodity]
    direct = model.variables("own", commodity.shape)
    rows = model.rows("own", commodity.shape, lower=0)
    model.add(rows, direct)
    model.add(rows, flows.flow[commodity, 0, source, target], -goods.volume[commodity, busiest])
    if by_source(form.instance):
        model.add(rows[:, None, None], flows.flow[commodity, :, target, :])
    slot = goods.slot[commodity, busiest]
    count = form.pooled[form.period[slot], :, source, target]
    direct_rounding(form, direct, 1.0, count, form.demand[slot, source, target])
