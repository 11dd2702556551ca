"""From a layout to the lightpaths and routes of a design."""

import numpy as np

from wdmdsl.ir import Floats, Ints, Route
from wdmdsl.models.designs import schedules
from wdmdsl.models.instance import Instance
from wdmdsl.optical.connection import Connection
from wdmdsl.strategies.grooming.state.candidates import CandidateLightpaths
from wdmdsl.strategies.grooming.state.problem import Layout

_DECIMALS, _NOISE = 13, 1e-10


def requests(candidates: CandidateLightpaths, layout: Layout) -> list[Connection]:
    """The lightpaths that are wanted, each on its route if there are routes."""
    wanted = []
    for index in np.flatnonzero(layout.up.any(axis=1)).tolist():
        tail, head, kind = candidates.options[["tail", "head", "kind"]][index].tolist()
        each = Connection(
            tail, head, kind, None, candidates.links(index), backup=candidates.backup(index)
        )
        wanted += [each._replace(slots=up) for up in schedules(layout.up[index])]
    return wanted


def _runs(*keys: Ints | Floats) -> tuple[Ints, Ints]:
    """An order that sorts by the keys, the last one first, and where in it each run starts."""
    order = np.lexsort(keys)
    differs = np.zeros(len(order), bool)
    for key in keys:
        differs[1:] |= np.diff(key[order]) != 0
    differs[:1] = True
    return order, np.flatnonzero(differs)


def routes(instance: Instance, layout: Layout, fitting: Floats | None = None) -> tuple[Route, ...]:
    """One route for each path and share, with all the slots in which they occur.

    `fitting` is the part of each hop's traffic that there is room for; the rest is blocked.
    """
    nodes, names, hops = instance.nodes, instance.graph.names, layout.hops
    if not len(hops):
        return ()
    arc, demand = hops["arc"].astype(np.int64), hops["demand"].astype(np.int64)
    ends = np.flatnonzero(arc % nodes == demand % nodes) + 1
    starts = np.concatenate([[0], ends[:-1]])
    share = hops["share"][starts]
    if fitting is not None:
        share = share * np.minimum.reduceat(fitting, starts)
    layer, pair = np.divmod(demand[starts], nodes**2)
    # A path is known by its pair, and a sum of random numbers that stand for its hops.
    marks = np.random.default_rng(0).integers(2**40, size=nodes**2)
    path = (pair << 42) + np.add.reduceat(marks[arc % nodes**2], starts) % 2**42
    order, first = _runs(layer, path)
    share = np.add.reduceat(share[order], first).round(_DECIMALS).clip(max=1)
    kept = order[first]
    order, first = _runs(share, path[kept])
    kept, share = kept[order], share[order]
    slots = layout.slots[layer[kept]].tolist() if layout.slots is not None else []
    heads, made = (arc % nodes).astype(np.int16), []
    example = kept[first]
    columns = pair[example] // nodes, starts[example], ends[example], share[first], first
    for source, start, end, part, low, high in zip(
        *(column.tolist() for column in columns), [*first[1:].tolist(), len(kept)], strict=True
    ):
        if part > _NOISE:
            along = (names[source], *[names[node] for node in heads[start:end].tolist()])
            when = None if not slots or high - low == instance.slots else slots[low:high]
            route = Route(source=along[0], target=along[-1], path=along, share=part, slots=when)
            made.append(route)
    return tuple(made)
