"""Turning arrays of lightpaths and lists of flows into a `Design`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Ints, Lightpath, Route
from wdmdsl.models.assembly import wanted_metrics
from wdmdsl.models.instance import Instance
from wdmdsl.models.today import Survivor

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


def homes(
    instance: Instance,
    wanted: Sequence[Request],
    routes: Sequence[Sequence[int] | None] | None = None,
    *,
    any_route: bool = True,
) -> list[Survivor | None]:
    """For each request, a running lightpath that can serve as it.

    Pinned ones go first, and then those whose links are the request's in `routes`. With
    `any_route` the rest follow. The requests that last longest are served first.
    """
    found: list[Survivor | None] = [None] * len(wanted)
    asking: dict[tuple[int, int, int], list[int]] = defaultdict(list)
    for number in sorted(range(len(wanted)), key=lambda n: -_first_life(wanted[n].slots)):
        if _first_life(wanted[number].slots):
            asking[wanted[number][:3]].append(number)
    symmetric, survivors = instance.scenario.policy.symmetric, instance.today.survivors
    twins: dict[tuple[int, tuple[str, ...], bool], list[Survivor]] = defaultdict(list)
    for each in survivors if symmetric else ():
        twins[each.kind, each.running.route[::-1], each.running.pinned].append(each)
    waiting = [each for each in survivors if not symmetric or each.source < each.target]
    for pinned, exactly in ((True, True), (True, False), (False, True), (False, False)):
        left = []
        for each in waiting:
            fitting = (
                n
                for n in asking[each[:3]]
                if not (pinned and wanted[n].slots is not None)
                and (not exactly or tuple((routes and routes[n]) or ()) == each.links)
            )
            due = each.running.pinned == pinned and (pinned or exactly or any_route)
            if (number := next(fitting, -1) if due else -1) < 0:
                left.append(each)
            else:
                found[number] = each
                asking[each[:3]].remove(number)
        waiting = left
    # The k-th request for a pair and schedule is the twin of the k-th in reverse.
    alike: dict[Request, list[int]] = defaultdict(list)
    for number, request in enumerate(wanted if symmetric and survivors else ()):
        alike[request].append(number)
    for request, numbers in alike.items():
        back = request._replace(source=request.target, target=request.source)
        reverse = alike.get(back, []) if request.source < request.target else []
        for number, twin in zip(numbers, reverse, strict=False):
            if home := found[number]:
                found[twin] = twins[home.kind, home.running.route, home.running.pinned].pop(0)
    return found


def _first_life(slots: Slots) -> float:
    """For how many slots a lightpath stays up from the first."""
    if slots is None:
        return np.inf
    return next((place for place, slot in enumerate(slots) if place != slot), len(slots))


def on_shortest_routes(instance: Instance, wanted: Iterable[Request]) -> tuple[Lightpath, ...]:
    """Lightpaths where there are no wavelengths to assign. Running ones keep their routes."""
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
    if not instance.today.survivors:
        return tuple(made[request] for request in wanted)
    metrics = wanted_metrics(scenario)
    stay = "delay" not in metrics or "reconfigurations" in metrics
    return tuple(
        home.running.as_lightpath(on_links=bool(scenario.links), slots=request.slots)
        if home and (stay or home.running.pinned)
        else made[request]
        for request, home in zip(wanted, homes(instance, wanted), strict=True)
    )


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
