"""Q factors of lightpaths that are added and removed one by one."""

from collections.abc import Iterator, Sequence

import numpy as np

from wdmdsl.ir import Bools, Design, Floats, Ints, Lightpath
from wdmdsl.jit import kernel
from wdmdsl.optical.connection import Connection
from wdmdsl.optical.failures import FailureSets
from wdmdsl.optical.graph import FiberGraph
from wdmdsl.optical.quality.noise import Interference, add_signal, leaks_at, no_signals, q_factor

#: The columns of a table of hops. `_STARTS` is set where the wavelength is new, `_FRESH` where the
#: signal is, and `_OWNER` is the number of the lightpath.
_LINK, _TAIL, _HEAD, _FIBER, _WAVE, _STARTS, _FRESH, _OWNER = range(8)


@kernel
def _switch(light: Interference, hops: Ints, sign: int) -> None:
    for hop in hops:
        starts = hop[_STARTS] > 0
        add_signal(light, hop[_LINK], hop[_TAIL], hop[_HEAD], hop[_FIBER], hop[_WAVE], starts, sign)


@kernel
def _measure(light: Interference, lengths: Floats, hops: Ints, found: Floats) -> None:
    """Lower `found[owner]` to the Q factor after each hop, which is least at a receiver."""
    model = light.model
    km = ase = leaks = noise = 0.0
    passed = 0
    for hop in hops:
        link, wave = hop[_LINK], hop[_WAVE]
        if hop[_FRESH]:
            km, ase, leaks, noise, passed = 0.0, 0.0, 0.0, 0.0, 0
        if hop[_FRESH] or (hop[_STARTS] and model.dynamic):
            leaks += leaks_at(light, hop[_TAIL], wave, True)
        km, ase, passed = km + lengths[link], ase + model.ase[link], passed + 1
        leaks += leaks_at(light, hop[_HEAD], wave, True)
        noise += model.floor_noise[link] + light.noise[hop[_FIBER], wave]
        q = q_factor(model.receiver, model.eye[passed], km, ase, leaks, noise)
        found[hop[_OWNER]] = min(found[hop[_OWNER]], q)


KERNELS = (_switch, _measure)


class Meter:
    """A network in which lightpaths are lit. Each is given as a table, which `table` makes."""

    def __init__(self, graph: FiberGraph) -> None:
        assert graph.model is not None
        self._graph, links = graph, graph.scenario.links
        fibers = np.array([link.fibers for link in links])
        self._first_fiber = np.cumsum(fibers) - fibers
        width = max(link.wavelengths or 0 for link in links)
        self._light = no_signals(graph.model, int(fibers.sum()), width)

    def table(
        self,
        links: Sequence[int],
        waves: Sequence[int] | int,
        fibers: Sequence[int] | int = 0,
        regenerated: Sequence[int] = (),
    ) -> Ints:
        """`regenerated` lists nodes."""
        hops, route = np.zeros((len(links), _OWNER + 1), np.int64), list(links)
        hops[:, _LINK], hops[:, _WAVE] = route, waves
        hops[:, _TAIL], hops[:, _HEAD] = self._graph.tail[route], self._graph.head[route]
        hops[:, _FIBER] = self._first_fiber[route] + fibers
        hops[:, _FRESH] = [not k or node in regenerated for k, node in enumerate(hops[:, _TAIL])]
        hops[:, _STARTS] = hops[:, _FRESH] | (hops[:, _WAVE] != np.roll(hops[:, _WAVE], 1))
        return hops

    def add(self, table: Ints) -> None:
        _switch(self._light, table, 1)

    def remove(self, table: Ints) -> None:
        _switch(self._light, table, -1)

    def q_db(self, tables: Sequence[Ints]) -> Floats:
        """Of lightpaths that are lit."""
        found = np.full(len(tables), np.inf)
        if tables:
            hops = np.concatenate(tables)
            hops[:, _OWNER] = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
            _measure(self._light, self._graph.length, hops, found)
        return np.asarray(20 * np.log10(found.clip(1e-30)))


def _moments(
    graph: FiberGraph, placed: Sequence[Connection], up: Bools
) -> Iterator[tuple[Bools, Bools]]:
    """Which routes are lit at once, and which of them must be received. `up` is by slot and route.

    A shared backup is lit after a failure that calls on it, and what that takes is not received.
    """
    scenario, shared = graph.scenario, dict[int, int]()
    by = {number: service.survive for number, service in enumerate(scenario.services)}
    routes = [(each, place, route) for each in placed for place, route in enumerate(each.routes)]
    failures = FailureSets(graph)
    for number, (each, is_backup, _) in enumerate(routes):
        if is_backup and by.get(each.service, scenario.survive and scenario.survive.by) == "shared":
            shared[number] = failures.calls(each)
    always, numbers = ~np.isin(np.arange(len(routes)), list(shared)), np.arange(len(routes))
    taking = [failures.taking(route.links) for _, _, route in routes] if shared else []
    for lit in up:
        yield lit & always, lit & always
        for idle in (number for number, calls in shared.items() if not calls and lit[number]):
            yield lit & (always | (numbers == idle)), numbers == idle
        for failure in range(len(failures.listed) if shared else 0):
            called = lit & np.isin(
                numbers, [k for k, calls in shared.items() if calls >> failure & 1]
            )
            spared = np.array([not taken >> failure & 1 for taken in taking])
            yield from [(called | lit & always, called | lit & always & spared)] * bool(
                called.any()
            )


def q_factors(graph: FiberGraph, lightpaths: Sequence[Lightpath]) -> Floats:
    """In dB, each in its worst slot or its backup's; infinite for one that is never up."""
    meter, placed = Meter(graph), [*map(graph.connection, lightpaths)]
    routes = [route for each in placed for route in each.routes]
    tables = [meter.table(k.links, k.waves, k.fibers, k.regenerators) for k in routes]
    owner = np.repeat(np.arange(len(placed)), [len(each.routes) for each in placed])
    up = np.zeros((len(graph.scenario.traffic.slots), len(tables)), bool)
    for number, route in enumerate(routes):
        up[route.when, number] = True
    worst, before = np.full(len(placed), np.inf), np.zeros(len(tables), bool)
    measured = before
    for lit, received in _moments(graph, placed, up):
        for number in np.flatnonzero(before & ~lit).tolist():
            meter.remove(tables[number])
        for number in np.flatnonzero(lit & ~before).tolist():
            meter.add(tables[number])
        if (lit & ~before).any() or (received & ~measured).any():
            measured = received
            found = meter.q_db([tables[number] for number in np.flatnonzero(received)])
            np.minimum.at(worst, owner[received], found)
        before = lit
    return worst


def with_q_factors(graph: FiberGraph, design: Design) -> Design:
    """The design with `q_db` filled in."""
    found = q_factors(graph, design.lightpaths).tolist()
    lightpaths = tuple(
        lightpath.model_copy(update={"q_db": round(q_db, 2) if q_db < np.inf else None})
        for lightpath, q_db in zip(design.lightpaths, found, strict=True)
    )
    return design.model_copy(update={"lightpaths": lightpaths})
