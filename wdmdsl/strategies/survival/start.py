"""A first network: in each state the traffic takes the shortest lightpaths that are left."""

import numpy as np
from scipy.sparse import csgraph

from wdmdsl.graphs import hops_back
from wdmdsl.ir import Floats, Ints
from wdmdsl.lp import Budget
from wdmdsl.models.instance import Instance
from wdmdsl.strategies.survival.candidates import Candidates
from wdmdsl.strategies.survival.problem import Problem


def cover(gives: Floats, short: Floats, price: Floats) -> Ints:
    """Counts with `gives @ counts ≥ short` as far as can be: the most for the money comes first."""
    count, short = np.zeros(len(price), np.int64), short.copy()
    while (lacking := short > 1e-7).any():
        worth = np.minimum(gives[lacking], short[lacking, None]).sum(axis=0) / price
        if worth[best := int(worth.argmax())] <= 0:
            break
        served = lacking & (gives[:, best] > 0)
        many = max(int((short[served] / gives[served, best]).min() / 2), 1)
        count[best] += many
        short -= many * gives[:, best]
    for each in sorted(np.flatnonzero(count).tolist(), key=lambda each: -price[each]):
        given = gives[:, each] > 0
        spare = int(np.clip((1e-7 - short[given]) / gives[given, each], 0, count[each]).min())
        count[each] -= spare
        short += spare * gives[:, each]
    return count


def _loads(instance: Instance, candidates: Candidates, alive: Floats, demand: Floats) -> Floats:
    """By pair. Without a limit on hops, lightpaths over one link are preferred."""
    by_pair = np.full(len(candidates.ends) + 1, np.inf)
    weight = 1.0 + candidates.hops**2 * (1e-6 if instance.limits_hops else 1)
    np.minimum.at(by_pair, candidates.pair_of, np.where(alive, weight, np.inf))
    distance, before = csgraph.dijkstra(by_pair[candidates.pair], return_predecessors=True)
    source, target = np.nonzero((demand > 0) & np.isfinite(distance))
    load = np.zeros_like(demand)
    for place, tail, head in hops_back(before.astype(np.int64), source, target):
        np.add.at(load, (tail, head), demand[source[place], target[place]])
    load = np.maximum(load, load.T) if candidates.symmetric else load
    return np.asarray(load[*candidates.ends.T])


def first_network(problem: Problem, budget: Budget) -> Ints:
    """It has room for the peak of each demand."""
    (instance, states, candidates, _), price = problem, problem.resources.price
    loads, peaks = np.zeros((len(states), len(candidates.ends))), states.rerouted.max(axis=0)
    for state, alive in enumerate(candidates.alive):
        demand = peaks * states.owed(state) if state else instance.peak
        loads[state] = _loads(instance, candidates, alive, demand)
        budget.spend(1e-3 + 2e-7 * (len(alive) + 3 * demand.size))
        if budget.stopped:
            raise TimeoutError
    count = np.zeros(len(price), np.int64)
    for pair in np.flatnonzero(loads.any(axis=0)):
        own = slice(*np.searchsorted(candidates.pair_of, [pair, pair + 1]))
        gives, kind = candidates.alive[:, own] * candidates.size[own], candidates.kind[own]
        mixes = (
            cover(gives * (kind <= k) * (kind >= j), loads[:, pair], price[own])
            for k in set(kind.tolist())
            for j in {0, k}
        )
        count[own] = min(
            mixes, key=lambda mix: ((gives @ mix < loads[:, pair] - 1e-6).any(), price[own] @ mix)
        )
        budget.spend(5e-4)
    return count
