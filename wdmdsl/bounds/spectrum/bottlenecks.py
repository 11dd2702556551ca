"""Finding the links that are too few for a load: by trying cuts, and by linear programming."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Floats, Ints
from wdmdsl.lp import Budget, Linear, Model
from wdmdsl.lp.highs import LinearProgram
from wdmdsl.models.instance import Instance
from wdmdsl.models.spectrum.load import Load, distances, node_sets, volumes

#: The LP has a variable for each source and link. Beyond the first size an interior-point method is
#: quicker, and beyond the second nothing is quick enough.
_SIMPLEX_UP_TO, _LARGEST_LP = 6_000, 200_000
_LP_SHARE = 0.5
#: The LP of one slot may point at another that is worse. So many are solved.
_MOST_SLOTS = 8


class Bottleneck(NamedTuple):
    """In some slot the load covers `volume`, by these `lengths`. A `cut` lists its senders."""

    load: Load
    lengths: Floats
    volume: float
    cut: tuple[int, ...] = ()


def tightest_cut(instance: Instance, load: Load, room: Floats, lengths: Floats) -> Bottleneck:
    """The cut with the most load for its `room`, among sets that are near by `lengths`."""
    graph, inside = instance.graph, node_sets(instance, load, lengths)
    leaves = inside[:, graph.tail] & ~inside[:, graph.head] & (load.size > 0)
    busiest = load.amount[volumes(instance, load, lengths).argmax()]
    crossing, held = ((inside @ busiest) * ~inside).sum(axis=1), leaves @ room
    ratio = np.divide(crossing, held, out=np.zeros(len(held)), where=held > 0)
    # Among equals, the fewest nodes are the easiest to explain.
    best = np.lexsort((np.minimum(inside.sum(axis=1), (~inside).sum(axis=1)), -ratio.round(9)))[0]
    volume = load.amount[:, inside[best]][:, :, ~inside[best]].sum(axis=(1, 2)).max()
    members = tuple(np.flatnonzero(inside[best]).tolist())
    return Bottleneck(load, leaves[best].astype(float), float(volume), members)


def _flow(
    instance: Instance, model: Model, load: Load, sent: Floats, held: Floats
) -> tuple[Ints, Ints]:
    """Flow from each source. Returns the rows of the links, which come first, and of nodes."""
    graph, sources = instance.graph, np.flatnonzero(sent.any(axis=1))
    links = model.rows("link", held.shape, upper=held)
    usable = (load.size > 0) & (graph.head != sources[:, None])
    flow = model.variables("flow", usable.shape, where=usable)
    elsewhere = np.arange(instance.nodes) != sources[:, None]
    nodes = model.rows("node", elsewhere.shape, lower=sent[sources], where=elsewhere)
    model.add(links, flow)
    model.add(nodes[:, graph.head], flow)
    model.add(nodes[:, graph.tail], flow, -1)
    return links, nodes


def _prices(instance: Instance, model: Model, budget: Budget) -> Floats | None:
    links = len(instance.graph.tail)
    size = instance.nodes * links
    relaxation = LinearProgram(model.matrix(), interior=size > _SIMPLEX_UP_TO)
    if relaxation.solve(budget, _LP_SHARE).status != "optimal":
        return None
    return np.maximum(-relaxation.duals()[:links], 0)


def _too_large(instance: Instance) -> bool:
    return bool(instance.nodes * len(instance.graph.tail) > _LARGEST_LP)


def by_routing(
    instance: Instance, load: Load, room: Floats, budget: Budget
) -> Iterator[Bottleneck]:
    """The prices of the links when the load is split over any routes to fill them the least."""
    lengths, tried = np.ones(len(room)), set[int]()
    connected = np.isfinite(distances(instance, load, lengths))
    while len(tried) < _MOST_SLOTS and not _too_large(instance) and not budget.stopped:
        slot = int(volumes(instance, load, lengths).argmax())
        if slot in tried:
            return
        tried.add(slot)
        model, sent = Model(), load.amount[slot] * connected
        links, _ = _flow(instance, model, load, sent / (sent.max() or 1), np.zeros(len(room)))
        fill = model.variables("fill")
        model.add(links, fill, -room / (room.max() or 1))
        model.objective = Linear.of(fill)
        prices = _prices(instance, model, budget)
        if prices is None or not prices.any():
            return
        lengths = prices / prices.max()
        yield tightest_cut(instance, load, room, lengths + 1e-6)
        yield Bottleneck(load, lengths, float(volumes(instance, load, lengths).max()))


def most_carried(instance: Instance, load: Load, room: Floats, budget: Budget) -> float | None:
    """How much of the load fits in an average slot at most."""
    if _too_large(instance):
        return None
    model, mean = Model(), load.amount.mean(axis=0)
    _, nodes = _flow(instance, model, load, mean, room)
    lost = model.variables("lost", nodes.shape, upper=mean[mean.any(axis=1)], where=nodes >= 0)
    model.add(nodes, lost)
    model.objective = Linear.of(lost)
    prices = _prices(instance, model, budget)
    if prices is None:
        return None
    gain = np.maximum(1 - distances(instance, load, prices), 0)
    return float(prices @ room + (mean * gain).sum())
