"""Rows that give each service one type and one route, on lightpaths of its own."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Ints
from wdmdsl.lp import Linear, Solution
from wdmdsl.models.formulation import Formulation
from wdmdsl.models.services import Links, Option
from wdmdsl.models.spectrum.network import RouteNetwork
from wdmdsl.optical.connection import Connection
from wdmdsl.optical.graph import KM_PER_MS


class Choices(NamedTuple):
    """A variable for each option; and by state of the network, the lightpaths of services."""

    options: list[Option]
    chosen: Ints
    reserved: Ints


def _options(form: Formulation, network: RouteNetwork | None) -> Iterator[Option]:
    rules, allowed = form.instance.services, form.instance.allowed
    routes: dict[tuple[int, ...], dict[Links, None]] = defaultdict(dict)
    for state, links in (
        zip(network.states.tolist(), network.routes, strict=False) if network else ()
    ):
        routes[tuple(state)][links] = None
    for service, rule in enumerate(rules.rules):
        source, *_, target = rule.stops.tolist()
        for kind in np.flatnonzero(rule.lightpaths).tolist():
            if not allowed[kind, source, target] or rule.duplex > allowed[kind, target, source]:
                continue
            if not (network and network.routes):
                yield Option(service, kind)
            for links in filter(
                lambda way: rules.allows(service, way), routes[kind, source, target]
            ):
                if not rule.duplex or rules.graph.reversed(links) in routes[kind, target, source]:
                    yield Option(service, kind, links)


def choose(form: Formulation, network: RouteNetwork | None) -> Choices:
    """Unless the network tells routes apart, only types are chosen."""
    model, rules, options = form.model, form.instance.services, list(_options(form, network))
    chosen = model.variables("service", (len(options),), upper=1, integer=True)
    owner = np.array([option.service for option in options], np.int64)
    least = float(not form.scenario.allows_blocking)
    model.add(model.rows("service", (len(rules.rules),), lower=least, upper=1)[owner], chosen)
    taken = [
        (each, column)
        for o, column in zip(options, chosen, strict=True)
        for each in rules.requests(o)
    ]
    columns = np.array([column for _, column in taken], np.int64)
    source, target, kind = np.array([each[:3] for each, _ in taken], np.int64).reshape(-1, 3).T
    rows = model.rows("reserved", form.count.shape, lower=0, upper=0, where=form.instance.allowed)
    model.add(rows, form.count)
    model.add(rows, form.pooled, -1)
    model.add(rows[:, kind, source, target], columns, -1)
    _metrics(form, options, chosen, owner)
    routes = network.routes if network else []
    reserved = model.variables("reserved", (len(routes),), integer=True)
    if network and routes:
        keys = list(zip(network.states[:, 0].tolist(), routes, strict=True))
        number = {key: row for row, key in enumerate(dict.fromkeys(keys))}
        rows = model.rows("on_route", (len(number),), lower=0, upper=0)
        model.add(rows[[number[key] for key in keys]], reserved)
        model.add(rows[[number[each.kind, each.links] for each, _ in taken]], columns, -1)
        _diversity(form, options, chosen)
    return Choices(options, chosen, reserved)


def _diversity(form: Formulation, options: list[Option], chosen: Ints) -> None:
    """`Σ options of the two that take a resource ≤ 1`."""
    rules = form.instance.services
    users: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for option, column in zip(options, chosen.tolist(), strict=True):
        for resource in rules.resources(option.links):
            users[option.service][resource].append(column)
    for pair in rules.diverse:
        first, second = users[pair[0]], users[pair[1]]
        for resource in rules.shared(pair, frozenset(first.keys() & second.keys())):
            form.model.limit("diverse", Linear.of(first[resource] + second[resource]), upper=1)


def _metrics(form: Formulation, options: list[Option], chosen: Ints, owner: Ints) -> None:
    """Delays are linear only without traffic, whose own depend on the routes of its lightpaths."""
    scenario, metrics, rules = form.scenario, form.metrics, form.instance.services
    gbps = np.array([service.gbps for service in scenario.services])
    metrics["carried"] += Linear.of(chosen, gbps[owner])
    if scenario.allows_blocking:
        offered = gbps.sum() + scenario.traffic.gbps.sum() / form.instance.slots
        metrics["blocking"] = Linear(constant=1) + metrics["carried"] * (-1 / offered)
    metrics.pop("delay", None)
    if form.instance.peak.any() or not scenario.has_lengths:
        return
    lengths = [rules.lengths(option.service, option.links) for option in options]
    worst = form.model.variables("max_delay")
    rows = form.model.rows("max_delay", gbps.shape, lower=0)
    form.model.add(rows, worst)
    form.model.add(rows[owner], chosen, [-max(km) / KM_PER_MS for km in lengths])
    metrics["max_delay"] = Linear.of(worst)
    if not scenario.allows_blocking:
        mean = np.array([np.mean(km) for km in lengths]) / KM_PER_MS
        metrics["delay"] = Linear.of(chosen, mean * gbps[owner] / gbps.sum())


def always_up(form: Formulation, choices: Choices, lasting: Ints) -> None:
    """`reserved ≤ lasting`, the lightpaths that are up in every slot, by state and wavelength."""
    if len(choices.reserved):
        form.model.relate("lasting", choices.reserved.shape, choices.reserved, "<=", lasting)


def assigned(
    form: Formulation, choices: Choices, solution: Solution, lightpaths: Iterable[Connection]
) -> tuple[list[Connection], tuple[str, ...]]:
    """The lightpaths, each with its service if it has one, and the services that have none."""
    rules, found = form.instance.services, list(lightpaths)
    today = {each._replace(pinned=False) for each in form.instance.today.survivors}
    options = [choices.options[k] for k in np.flatnonzero(solution.whole(choices.chosen))]
    wanted = [request for option in options for request in rules.requests(option)]
    # A service stays on the lightpaths that it has today.
    for running_only in (True, False):
        for request in wanted.copy():
            for number, each in enumerate(found):
                own = each._replace(service=request.service)
                alike = own.request == request.request and each.links == request.links
                if alike and each.service < 0 and (own in today or not running_only):
                    found[number] = own
                    wanted.remove(request)
                    break
    placed = {option.service for option in options}
    return found, tuple(s.name for n, s in enumerate(rules.services) if n not in placed)
