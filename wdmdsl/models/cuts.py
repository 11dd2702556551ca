"""Rows that every plan meets, and that fractions of lightpaths do not."""

import numpy as np

from wdmdsl.ir import Bools, Floats, Ints
from wdmdsl.models.flows import Flows, by_source
from wdmdsl.models.formulation import Formulation
from wdmdsl.models.grid import MARGIN


def whole(load: Floats) -> Floats:
    """The lightpaths that a load needs for certain, whatever the error of its sum."""
    return np.maximum(np.ceil(load - MARGIN * (1 + load / 1000)), load > 0)


def rounded(sizes: Floats, load: Floats, divisor: float) -> tuple[Floats, Floats]:
    """Weights by type and a limit: the mixed-integer rounding of `Σ size × count ≥ load`.

    Where the types are whole multiples of `divisor` this is `Σ ≥ ⌈load / divisor⌉`.
    """
    limit = whole(load / divisor)
    last = np.clip(load / divisor - (limit - 1), MARGIN, 1)[..., None]
    full, part = np.divmod(sizes / divisor, 1)
    weights = full + np.minimum(part / last, 1)
    return np.minimum(weights, np.maximum(limit, 1)[..., None]), limit


def cut_sets(form: Formulation, inside: Bools) -> None:
    """Lightpaths that leave a set of nodes carry all traffic that leaves it, rounded up.

    For single nodes this is the bound (5) of Skorin-Kapov and others. `inside` is indexed by
    set and node.
    """
    crossing = inside[:, :, None] & ~inside[:, None, :]
    load = np.einsum("tij,ci,cj->tc", form.demand, inside, ~inside, optimize=True)
    if not form.instance.reconfigurable:
        load = load.max(axis=0, keepdims=True)
    cut, start, end = np.nonzero(crossing)
    for divisor in np.unique(form.instance.size):
        weights, limit = rounded(form.instance.size, load, divisor)
        rows = form.model.rows("cut", load.shape, lower=limit, where=load > 0)
        form.model.add(
            rows[:, None, cut], form.count[:, :, start, end], weights[:, cut].swapaxes(1, 2)
        )


def single_nodes(nodes: int) -> Bools:
    """Each node alone, and all nodes but each."""
    alone = np.eye(nodes, dtype=bool)
    return np.concatenate([alone, ~alone])


def direct_rounding(form: Formulation, direct: Ints, slot: Ints, pair: Ints) -> None:
    """A demand `h = k + r` sends at most `k + r (p − k)` over its own `p` lightpaths.

    `direct` holds that traffic for the given slots and flat pair indices.
    """
    demand = form.demand.reshape(len(form.demand), -1)[slot, pair]
    count = form.count.reshape(*form.count.shape[:2], -1)[form.period[slot], :, pair]
    for divisor in np.unique(form.instance.size):
        below, rest = np.divmod(demand / divisor, 1)
        full, part = np.divmod(form.instance.size / divisor, 1)
        weights = full * rest[:, None] + np.minimum(part, rest[:, None])
        rows = form.model.rows("rounding", slot.shape, upper=below * (1 - rest), where=rest > 1e-6)
        form.model.add(rows, direct, 1 / divisor)
        form.model.add(rows[:, None], count, -weights)


def own_traffic(form: Formulation, flows: Flows) -> None:
    """`direct_rounding` for flows: what a pair's lightpaths deliver, and do not pass on."""
    goods, model, nodes = flows.commodities, form.model, form.instance.nodes
    commodity, target = np.nonzero(goods.need)
    source = goods.source[commodity]
    busiest = goods.volume.argmax(axis=1)[commodity]
    direct = model.variables("own", commodity.shape)
    rows = model.rows("own", commodity.shape, lower=0)
    model.add(rows, direct)
    model.add(rows, flows.flow[commodity, 0, source, target], -goods.volume[commodity, busiest])
    if by_source(form.instance):
        model.add(rows[:, None, None], flows.flow[commodity, :, target, :])
    direct_rounding(form, direct, goods.slot[commodity, busiest], source * nodes + target)
