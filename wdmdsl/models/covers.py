"""The mixes of lightpath types that are worth buying for one pair of nodes."""

import heapq
from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Floats, Ints
from wdmdsl.models.instance import Instance

_SAME_CAPACITY = 1e-12

#: The part of its regenerators that a shared backup is expected to add to those of the others.
_OF_SHARED = 0.5


class Covers(NamedTuple):
    """In order of capacity, from none. Any other mix has no more than one that is no dearer."""

    capacity: Floats
    price: Floats
    #: By mix and type.
    lightpaths: Ints


def covers(size: Floats, price: Floats, up_to: float) -> Covers:
    """Those of the types with a finite price, as far as the first that holds `up_to`.

    What is left of such a mix without one of its lightpaths is such a mix too, so each comes
    from an earlier one.
    """
    usable = np.isfinite(price)
    kinds = [(kind, float(size[kind]), float(price[kind])) for kind in np.flatnonzero(usable)]
    found: list[tuple[float, float, tuple[int, ...]]] = []
    waiting = [(0.0, 0.0, (0,) * len(size))]
    while waiting and not (found and found[-1][0] >= up_to):
        outlay, lack, mix = heapq.heappop(waiting)
        if not found or -lack > found[-1][0] + _SAME_CAPACITY:
            found.append((0.0 - lack, outlay, mix))
            for kind, its_size, its_price in kinds:
                more = (*mix[:kind], mix[kind] + 1, *mix[kind + 1 :])
                heapq.heappush(waiting, (outlay + its_price, lack - its_size, more))
    capacities, prices, mixes = zip(*found, strict=True)
    return Covers(np.array(capacities), np.array(prices), np.array(mixes, np.int64))


def regeneration_price(instance: Instance) -> Floats:
    """The least that a lightpath's regenerators cost, by type, source and target.

    It is nothing in a running network, where some may be installed.
    """
    price = instance.graph.grid.regeneration_cost * (not instance.today.exists)
    return np.where(instance.allowed, instance.regenerations, 0) * price[:, None, None]


def expected_regeneration_price(instance: Instance) -> Floats:
    """The same for a search, with the regenerators of the backups that it will try first."""
    price = regeneration_price(instance)
    if instance.protects_all and not instance.today.exists:
        part = 1.0 if instance.protection.of_traffic == "dedicated" else _OF_SHARED
        for cell, lightpath in instance.protection.protectable.routed.items():
            working, backup = (len(route.regenerators) for route in lightpath.routes)
            price[cell] = (working + part * backup) * instance.graph.grid.regeneration_cost[cell[0]]
    return price


def menus(instance: Instance, price: Floats) -> tuple[Floats, Ints]:
    """The different lists of prices that pairs have, by list and type, and the list of each pair.

    `price` is by type, source and target. A type that the pair cannot have comes out as infinite.
    """
    by_pair = np.where(instance.allowed, price, np.inf).reshape(len(instance.size), -1).T
    chosen = np.zeros(len(by_pair), np.int64)
    for prices in by_pair.T:  # Type by type is far quicker than `unique` on whole rows.
        values, place = np.unique(prices, return_inverse=True)
        _, first, chosen = np.unique(chosen * len(values) + place, True, True)
    return by_pair[first], chosen
