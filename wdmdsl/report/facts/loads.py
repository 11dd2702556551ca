"""The load on each pair's lightpaths, as matrix products: a plan may have a million routes."""

from collections.abc import Mapping, Sequence
from itertools import chain, pairwise

import numpy as np
from scipy.sparse import csr_array

from wdmdsl.ir import Design, Floats, Route, Scenario


def loads(scenario: Scenario, design: Design, rows: Mapping[tuple[str, str], int]) -> Floats:
    """Gbps by row and slot. `rows` numbers the pairs of nodes that have lightpaths."""
    node = scenario.node_numbers
    slots = len(scenario.traffic.slots)
    offered = scenario.traffic.gbps.reshape(slots, -1).T * design.traffic_scale
    always = [route for route in design.routes if route.slots is None]
    timed = [route for route in design.routes if route.slots is not None]

    def demands(routes: list[Route]) -> list[int]:
        return [node[route.source] * len(node) + node[route.target] for route in routes]

    of_demand = _ones([(demand,) for demand in demands(always)], len(offered))
    load: Floats = np.asarray((_shares(always, rows) @ of_demand) @ offered)
    volumes = _ones([route.slots or () for route in timed], slots)
    owners = np.repeat(np.array(demands(timed), int), np.diff(volumes.indptr))
    volumes.data *= offered[owners, volumes.indices]
    load += (_shares(timed, rows) @ volumes).toarray()
    return load


def _shares(routes: list[Route], rows: Mapping[tuple[str, str], int]) -> "csr_array[np.float64]":
    """By row and route, the route's share where it crosses that pair."""
    crossed = [[rows[hop] for hop in pairwise(route.path) if hop in rows] for route in routes]
    shares = _ones(crossed, len(rows))
    shares.data *= np.repeat([route.share for route in routes], np.diff(shares.indptr))
    return shares.T.tocsr()


def _ones(columns: Sequence[Sequence[int]], width: int) -> "csr_array[np.float64]":
    """A matrix with a one in each row's listed columns."""
    ends = np.cumsum([0, *map(len, columns)])
    indices = np.fromiter(chain.from_iterable(columns), np.int64, ends[-1])
    return csr_array((np.ones(len(indices)), indices, ends), shape=(len(columns), width))
