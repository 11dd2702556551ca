"""The event loop of the simulator.

Arrivals are Poisson and holding times exponential with mean one, so the process has no memory and
needs no calendar: with `n` lightpaths up and `A` Erlangs offered, the next event is an arrival with
probability A / (A + n), and otherwise the end of one of the `n`, each as likely as any other.

A route is a run of *segments*, cut at the nodes that can convert. A lightpath keeps one wavelength
along a segment, on any fibre of each link.
"""

from typing import NamedTuple

from wdmdsl.ir import Floats, Ints
from wdmdsl.jit import Stream, below, inner, kernel, uniform

FIRST_FIT, RANDOM, MOST_USED = range(3)


class Offer(NamedTuple):
    """The demands and their routes. Each `first_*` array has an extra entry that ends the last."""

    erlangs_so_far: Floats  # Cumulative, by demand.
    source: Ints
    target: Ints
    first_route: Ints  # By demand, shortest first.
    first_segment: Ints  # By route.
    first_hop: Ints  # By segment.
    link: Ints  # By hop.
    least_loaded: bool
    assignment: int


class SimulationState(NamedTuple):
    """What is free, and the lightpaths that hold the rest, packed at the front of their arrays."""

    free: Ints  # Fibres, by link and wavelength.
    usage: Ints  # Hops in the whole network, by wavelength.
    ports: Ints  # Free transmitters and receivers, by side and node.
    up: Ints  # One entry: how many lightpaths are up.
    demand: Ints  # By lightpath.
    route: Ints
    wavelength: Ints  # By lightpath and segment of its route.


@inner
def _fibers_through(offer: Offer, network: SimulationState, segment: int, wavelength: int) -> int:
    """How many more lightpaths a wavelength can take along a segment."""
    fewest = 1 << 30
    for hop in range(offer.first_hop[segment], offer.first_hop[segment + 1]):
        fewest = min(fewest, network.free[offer.link[hop], wavelength])
        if fewest == 0:
            break
    return fewest


@inner
def _room(offer: Offer, network: SimulationState, route: int) -> int:
    """How many more lightpaths a route can take; at most one unless loads are compared."""
    room = 1 << 30
    for segment in range(offer.first_segment[route], offer.first_segment[route + 1]):
        channels = 0
        for wavelength in range(len(network.usage)):
            channels += _fibers_through(offer, network, segment, wavelength)
            if channels and not offer.least_loaded:
                break
        room = min(room, channels)
    return room


@inner
def _choose_route(offer: Offer, network: SimulationState, demand: int) -> int:
    """The first route with room, or the one with the most; -1 if the request is blocked."""
    if not network.ports[0, offer.source[demand]] or not network.ports[1, offer.target[demand]]:
        return -1
    best, most = -1, 0
    for route in range(offer.first_route[demand], offer.first_route[demand + 1]):
        room = _room(offer, network, route)
        if room > most:
            best, most = route, room
            if not offer.least_loaded:
                break
    return best


@inner
def _choose_wavelength(offer: Offer, network: SimulationState, segment: int, random: Stream) -> int:
    best, seen = -1, 0
    for wavelength in range(len(network.usage)):
        if _fibers_through(offer, network, segment, wavelength):
            seen += 1
            if offer.assignment == FIRST_FIT:
                return wavelength
            if offer.assignment == RANDOM:
                if below(random, seen) == 0:
                    best = wavelength
            elif best < 0 or network.usage[wavelength] > network.usage[best]:
                best = wavelength
    return best


@inner
def _occupy(offer: Offer, network: SimulationState, lightpath: int, count: int) -> None:
    """Take a lightpath's channels and ports with a count of 1, or give them back with -1."""
    demand, route = network.demand[lightpath], network.route[lightpath]
    first = offer.first_segment[route]
    for segment in range(first, offer.first_segment[route + 1]):
        wavelength = network.wavelength[lightpath, segment - first]
        for hop in range(offer.first_hop[segment], offer.first_hop[segment + 1]):
            network.free[offer.link[hop], wavelength] -= count
            network.usage[wavelength] += count
    network.ports[0, offer.source[demand]] -= count
    network.ports[1, offer.target[demand]] -= count
    network.up[0] += count


@inner
def _set_up(
    offer: Offer, network: SimulationState, demand: int, route: int, random: Stream
) -> None:
    lightpath, first = network.up[0], offer.first_segment[route]
    network.demand[lightpath], network.route[lightpath] = demand, route
    for segment in range(first, offer.first_segment[route + 1]):
        wavelength = _choose_wavelength(offer, network, segment, random)
        network.wavelength[lightpath, segment - first] = wavelength
    _occupy(offer, network, lightpath, 1)


@inner
def _tear_down(offer: Offer, network: SimulationState, lightpath: int) -> None:
    _occupy(offer, network, lightpath, -1)
    last = network.up[0]
    network.demand[lightpath], network.route[lightpath] = network.demand[last], network.route[last]
    for segment in range(network.wavelength.shape[1]):
        network.wavelength[lightpath, segment] = network.wavelength[last, segment]


@inner
def _demand_at(offer: Offer, erlangs: float) -> int:
    low, high = 0, len(offer.erlangs_so_far) - 1
    while low < high:
        middle = (low + high) // 2
        if offer.erlangs_so_far[middle] <= erlangs:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def advance(
    offer: Offer, network: SimulationState, arrivals: int, tally: Ints, random: Stream
) -> None:
    """Simulate until `arrivals` requests have come. `tally` counts come and blocked, by demand."""
    offered = offer.erlangs_so_far[-1]
    while arrivals > 0:
        draw = uniform(random) * (offered + network.up[0])
        if draw >= offered and network.up[0] > 0:
            _tear_down(offer, network, below(random, network.up[0]))
            continue
        demand = _demand_at(offer, draw)
        route = _choose_route(offer, network, demand)
        arrivals -= 1
        tally[0, demand] += 1
        if route < 0:
            tally[1, demand] += 1
        else:
            _set_up(offer, network, demand, route, random)
