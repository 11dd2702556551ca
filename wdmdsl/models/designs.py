"""Turning arrays of lightpaths and lists of flows into a `Design`."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Ints, Lightpath, Route, Scenario
from wdmdsl.models.instance import Instance
from wdmdsl.optical.connection import Connection, Slots

#: What it takes to build, audit and write a design: for each lightpath or route, for each hop of a
#: route, and for each link of a lightpath.
_SECONDS_PER_ENTRY, _SECONDS_PER_HOP, _SECONDS_PER_LINK = 5e-5, 8e-7, 5e-6


def seconds_to_write(entries: float, hops: float = 0, links: float = 0) -> float:
    return float(entries * _SECONDS_PER_ENTRY + hops * _SECONDS_PER_HOP + links * _SECONDS_PER_LINK)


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


def requests(count: Ints) -> Iterator[Connection]:
    """The lightpaths of `count[period, type, source, target]`."""
    for kind, source, target in np.argwhere(count.any(axis=0)).tolist():
        for slots in schedules(count[:, kind, source, target]):
            yield Connection(source, target, kind, slots)


def running_for(
    instance: Instance, wanted: Sequence[Connection], *, any_route: bool = True
) -> list[Connection | None]:
    """For each request, a running lightpath that can serve as it.

    Pinned ones go first, and then those on the links that the request names. With `any_route` the
    rest follow. The requests that last longest are served first. A service keeps its own, and
    takes what the traffic leaves on its route.
    """
    found: list[Connection | None] = [None] * len(wanted)
    survivors = _for_services(wanted, found, instance.today.survivors, own=True)
    _for_traffic(instance, wanted, found, survivors, any_route=any_route)
    if instance.scenario.services:
        _for_services(wanted, found, left_over(instance.today.survivors, found), own=False)
    return found


def left_over(
    running: Iterable[Connection], taken: Iterable[Connection | None]
) -> list[Connection]:
    return list((Counter(running) - Counter(filter(None, taken))).elements())


def _for_services(
    wanted: Sequence[Connection],
    found: list[Connection | None],
    running: list[Connection],
    *,
    own: bool,
) -> list[Connection]:
    """Returns those that are left. With `own`, a lightpath goes only to the service that has it."""
    asking = defaultdict(list)
    for number, each in enumerate(wanted):
        if each.service >= 0 and not found[number]:
            asking[*each[:3], each.links, each.service * own].append(number)
    left = []
    for each in running:
        if numbers := asking.get((*each[:3], each.links, each.service * own)):
            found[numbers.pop(0)] = each
        else:
            left.append(each)
    return left


def with_twins(instance: Instance, running: list[Connection]) -> list[Connection]:
    """Those of them that have an opposite one on the same route."""
    there = Counter((*each[:3], each.links, each.pinned) for each in running)
    kept = []
    for each in running:
        back = *each.opposite[:3], instance.graph.reversed(each.links), each.pinned
        there[back] -= 1
        kept += [each] * (there[back] >= 0)
    return kept


def _for_traffic(
    instance: Instance,
    wanted: Sequence[Connection],
    found: list[Connection | None],
    survivors: list[Connection],
    *,
    any_route: bool,
) -> None:
    asking: dict[tuple[int, int, int], list[int]] = defaultdict(list)
    for number in sorted(range(len(wanted)), key=lambda n: -_first_lifetime(wanted[n].slots)):
        if _first_lifetime(wanted[number].slots) and wanted[number].service < 0:
            asking[wanted[number][:3]].append(number)
    symmetric = instance.scenario.policy.symmetric
    survivors = with_twins(instance, survivors) if symmetric else survivors
    twins: dict[tuple[object, ...], list[Connection]] = defaultdict(list)
    for each in survivors if symmetric else ():
        twins[each.opposite[:3], instance.graph.reversed(each.links), each.pinned].append(each)
    waiting = [each for each in survivors if not symmetric or each.source < each.target]
    for pinned, exactly in ((True, True), (True, False), (False, True), (False, False)):
        left = []
        for each in waiting:
            fitting = (
                n
                for n in asking[each[:3]]
                if not (pinned and wanted[n].slots is not None)
                and (not exactly or wanted[n].links == each.links)
            )
            due = each.pinned == pinned and (pinned or exactly or any_route)
            if (number := next(fitting, -1) if due else -1) < 0:
                left.append(each)
            else:
                found[number] = each
                asking[each[:3]].remove(number)
        waiting = left
    # The k-th request for a pair and schedule is the twin of the k-th in reverse.
    alike: dict[Connection, list[int]] = defaultdict(list)
    for number, request in enumerate(wanted if symmetric and survivors else ()):
        alike[request.request].append(number)
    for request, numbers in alike.items():
        reverse = alike.get(request.opposite, []) if request.source < request.target else []
        for number, twin in zip(numbers, reverse, strict=False):
            if (running := found[number]) and request.service < 0:
                found[twin] = twins[running[:3], running.links, running.pinned].pop(0)


def _first_lifetime(slots: Slots) -> float:
    """For how many slots a lightpath stays up from the first."""
    if slots is None:
        return np.inf
    return next((place for place, slot in enumerate(slots) if place != slot), len(slots))


def on_shortest_routes(instance: Instance, requests: Iterable[Connection]) -> tuple[Lightpath, ...]:
    """Lightpaths where there are no wavelengths to assign. Running ones keep their routes."""
    graph, metrics, wanted = instance.graph, instance.scenario.wanted_metrics, list(requests)
    made = {
        each: graph.lightpath(each._replace(links=graph.shortest_route(*each[:2])))
        for each in dict.fromkeys(wanted)
    }
    stay = "delay" not in metrics or "reconfigurations" in metrics
    matched = running_for(instance, wanted) if instance.today.survivors else ()
    return tuple(
        graph.lightpath(running._replace(slots=each.slots, service=each.service))
        if running and (stay or running.pinned)
        else made[each]
        for each, running in zip_longest(wanted, matched)
    )


def routes(scenario: Scenario, flows: Iterable[Flow]) -> tuple[Route, ...]:
    """One route for each path and share, with all the slots in which they occur."""
    merged: dict[tuple[tuple[int, ...], float], list[int]] = defaultdict(list)
    names, every = scenario.names, range(len(scenario.traffic.slots))
    for path, share, slots in flows:
        merged[path, share].extend(every if slots is None else slots)
    by_demand = sorted(merged.items(), key=lambda item: (item[0][0][0], item[0][0][-1], item[0]))
    return tuple(
        Route(
            source=names[path[0]],
            target=names[path[-1]],
            path=tuple(names[node] for node in path),
            share=share,
            slots=None if len(slots) == len(every) else tuple(sorted(slots)),
        )
        for (path, share), slots in by_demand
    )
