"""Turning arrays of lightpaths and lists of flows into a `Design`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Ints, Lightpath, Route
from wdmdsl.models.instance import Instance

Slots = tuple[int, ...] | None


class Request(NamedTuple):
    """A lightpath that is wanted, by the indices of its nodes and its type."""

    source: int
    target: int
    kind: int
    slots: Slots = None


class Flow(NamedTuple):
    """A share of the demand between the ends of `path`."""

    path: tuple[int, ...]
    share: float
    slots: Slots = None


def schedules(series: Ints) -> Iterator[Slots]:
    """When each of a number of like lightpaths is up, with the fewest set-ups.

    The k-th is up whenever there are k or more.
    """
    always = int(series.min())
    yield from [None] * always
    for level in range(always, int(series.max())):
        yield tuple(np.flatnonzero(series > level).tolist())


def requests(count: Ints) -> Iterator[Request]:
    """The lightpaths of `count[period, type, source, target]`."""
    for kind, source, target in np.argwhere(count.any(axis=0)).tolist():
        for slots in schedules(count[:, kind, source, target]):
            yield Request(source, target, kind, slots)


def on_shortest_routes(instance: Instance, wanted: Iterable[Request]) -> tuple[Lightpath, ...]:
    """Lightpaths for a scenario that has no wavelengths to assign."""
    scenario, names = instance.scenario, instance.graph.names
    wanted = list(wanted)
    made = {
        request: Lightpath(
            source=names[request.source],
            target=names[request.target],
            transceiver=scenario.transceivers[request.kind].name,
            slots=request.slots,
            hops=instance.graph.shortest_hops(request.source, request.target),
        )
        for request in dict.fromkeys(wanted)
    }
    return tuple(made[request] for request in wanted)


def routes(instance: Instance, flows: Iterable[Flow]) -> tuple[Route, ...]:
    """One route for each path and share, with all the slots in which they occur."""
    merged: dict[tuple[tuple[int, ...], float], list[int]] = defaultdict(list)
    for path, share, slots in flows:
        merged[path, share].extend(range(instance.slots) if slots is None else slots)
    names = instance.graph.names
    return tuple(
        Route(
            source=names[path[0]],
            target=names[path[-1]],
            path=tuple(names[node] for node in path),
            share=share,
            slots=None if len(slots) == instance.slots else tuple(sorted(slots)),
        )
        for (path, share), slots in sorted(
            merged.items(), key=lambda item: (item[0][0][0], item[0][0][-1], item[0])
        )
    )
