"""The lightpaths with backups that the grooming search can choose from."""

from collections import defaultdict

import numpy as np

from wdmdsl.ir import Floats
from wdmdsl.models.instance import Instance
from wdmdsl.optical.connection import Connection

#: Searches for other routes, over all pairs and types; and the most for one of them.
_SEARCHES, _MOST_DRAWS = 6_000, 6
#: Each draw makes a link this much dearer for each mean load that the draws before have put on it.
_SHUNNED = 1.0

_Cell = tuple[int, int, int]


def _weights(instance: Instance, known: list[Connection], random: np.random.Generator) -> Floats:
    """Random ones, which are higher where the routes so far would crowd a link."""
    load, room = (
        np.zeros(len(instance.graph.tail)),
        instance.graph.grid.fibers * instance.graph.grid.waves,
    )
    for each in known:
        for route in each.routes:
            load[list(route.links)] += instance.peak[each.source, each.target]
    crowding = load / room / ((load / room).mean() or 1)
    weights = random.lognormal(0, 0.5, len(load)) * (1 + _SHUNNED * crowding)
    return np.asarray(weights / weights.max())


def _regenerators(lightpath: Connection) -> int:
    return sum(len(route.regenerators) for route in lightpath.routes)


def protected_lightpaths(instance: Instance) -> list[Connection]:
    """By pair and then by type, the best first. Each working route is there once."""
    protection, graph, symmetric = (
        instance.protection,
        instance.graph,
        instance.scenario.policy.symmetric,
    )
    cells = np.argwhere(np.triu(instance.allowed) if symmetric else instance.allowed).tolist()
    requests = [Connection(source, target, kind) for kind, source, target in cells]
    best = [protection.routed(request) for request in requests]
    found: dict[_Cell, dict[tuple[int, ...], Connection]] = defaultdict(dict)
    for each in best:
        found[each[:3]][each.links] = each
    random, scenario = np.random.default_rng(0), instance.scenario
    crowds = scenario.has_fibers or "max_link_load" in scenario.wanted_metrics
    varies = crowds and not scenario.wanted_metrics & {"delay", "max_delay"}
    for _ in range(min(_SEARCHES // max(len(requests), 1), _MOST_DRAWS) * varies):
        weights = _weights(instance, [k for own in found.values() for k in own.values()], random)
        for request, first in zip(requests, best, strict=True):
            other = protection.pair(request, weights).lightpath if first.links else None
            if other and _regenerators(other) <= _regenerators(first):
                found[other[:3]].setdefault(other.links, other)
    for running in (each for each in instance.today.survivors if each[:3] in found):
        request = running.request._replace(links=running.links, service=-1)
        # One whose route leaves no backup is moved when it gets its wavelengths.
        other = protection.pair(request).lightpath or request
        found[running[:3]].setdefault(running.links, other)
    ways = {cell: list(own.values()) for cell, own in found.items()}
    for (source, target, kind), own in list(ways.items()) if symmetric else ():
        ways[target, source, kind] = [*map(graph.twin, own)]
    return [each for cell in sorted(ways) for each in ways[cell]]
