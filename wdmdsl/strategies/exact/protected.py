"""From a solution of the model with backups to lightpaths."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from wdmdsl.ir import Bools, Ints
from wdmdsl.lp import Solution
from wdmdsl.models import designs
from wdmdsl.models.backups.layer import ProtectedLayer
from wdmdsl.models.instance import Instance
from wdmdsl.optical.connection import Connection

#: Routes with the periods in which they are up: by type and links, or for backups by type, the
#: links that they protect and service.
_Pool = dict[tuple[object, ...], list[tuple[Connection, Bools]]]


def _on_channels(route: Connection, count: int, taken: Ints) -> list[Connection]:
    """`taken` is by hop, fibre and wavelength. Each keeps its wavelength wherever it can."""
    found: list[list[list[int]]] = [[] for _ in range(count)]
    for number, hop in enumerate(taken):
        free = np.argwhere(hop).repeat(hop[hop > 0], axis=0).tolist()
        for keeping in (True, False):
            for own in (own for own in found if len(own) == number):
                fitting = [k for k in free if not keeping or (own and k[1] == own[-1][1])]
                if fitting:
                    free.remove(fitting[0])
                    own.append(fitting[0])
    return [
        route._replace(fibers=tuple(f for f, _ in own), waves=tuple(w for _, w in own))
        for own in found
    ]


def _pools(layer: ProtectedLayer, solution: Solution) -> _Pool:
    pools: _Pool = defaultdict(list)
    taken, first = solution.whole(layer.on), 0
    counts = solution.whole(layer.counted.many).tolist()
    for (route, up, protects, _, _), count in zip(layer.counted.candidates, counts, strict=True):
        key = (route.kind, protects, route.service) if protects else (route.kind, route.links)
        own = _on_channels(route, count, taken[first:][: len(route.links)]) if count else []
        pools[key] += [(each._replace(pinned=False), up) for each in own]
        first += len(route.links)
    return pools


def _timed(
    instance: Instance, layer: ProtectedLayer, solution: Solution
) -> Iterator[tuple[Connection, Bools]]:
    pools, choices = _pools(layer, solution), layer.choices
    for number in np.flatnonzero(solution.whole(choices.chosen)) if choices else ():
        assert choices
        for request in instance.services.requests(choices.options[number]):
            kind, links, service = request.kind, request.links, request.service
            own = pools[kind, links]
            # A service stays on the lightpaths that it has today.
            place = max(
                range(len(own)), key=lambda k: (own[k][1].all(), own[k][0].service == service)
            )
            (working, up), backups = own.pop(place), pools[kind, links, service]
            yield (
                working._replace(service=service, backup=backups.pop()[0] if backups else None),
                up,
            )
    for key, own in [(key, own) for key, own in pools.items() if len(key) == 2]:
        for period, now in enumerate(np.eye(instance.periods, dtype=bool)):
            spare = (backup for backup, up in pools[*key, -1] if up[period])
            for working in (working for working, up in own if up[period]):
                yield working._replace(service=-1, backup=next(spare, None)), now


def connections(
    instance: Instance, layer: ProtectedLayer, solution: Solution
) -> Iterator[Connection]:
    """Those that are the same in several periods are one lightpath."""
    series: dict[Connection, Ints] = defaultdict(lambda: np.zeros(instance.periods, np.int64))
    for each, up in _timed(instance, layer, solution):
        series[each] += up
    for each, counts in series.items():
        yield from (each._replace(slots=slots) for slots in designs.schedules(counts))
