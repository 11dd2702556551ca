"""Reconfigurable lightpaths on just the ports that the node bound grants.

Under heavy load that nearly does, and retiring ports one by one would take long to get there.
"""

import numpy as np

from wdmdsl.bounds.counting import fewest_ports
from wdmdsl.ir import Floats, Ints
from wdmdsl.strategies.grooming.kernels.state import HOP
from wdmdsl.strategies.grooming.state.problem import GroomingProblem, Layout

#: A lightpath of the slot before counts as this much fuller, which saves set-ups.
_KEPT_BONUS = 0.4
#: Lightpaths a pair, on average, under which traffic is too light for this to succeed.
_LEAST_LOAD = 0.7
_MOST_DEMANDS = 400_000


def can_start_at_node_bound(problem: GroomingProblem) -> bool:
    instance, rules = problem.instance, problem.rules
    free = rules.reconfigurable and not (rules.fixed or rules.unsplittable or rules.allowance)
    heavy = instance.peak.mean() > _LEAST_LOAD and instance.demand.size <= _MOST_DEMANDS
    direct = (instance.fewest_hops[0] <= 1).all() and instance.carries_all
    return bool(free and heavy and direct and problem.is_plain and instance.hop_limit > 1)


def _fill(demand: Floats, ports: Ints, before: Ints) -> Ints:
    """The full lightpaths of each demand, then the fullest others while both ends have a port."""
    count = demand.astype(np.int64)
    free = (ports - [count.sum(axis=1), count.sum(axis=0)]).tolist()
    rest, kept = demand - count, before - count
    fullest = rest + _KEPT_BONUS * (kept > 0)
    for worth, most in ((fullest, np.ones_like(kept)), (kept - 1.0, kept - 1)):
        order = np.argsort(-worth, axis=None, kind="stable")[: np.count_nonzero(worth > 0)]
        for source, target in zip(*np.divmod(order, len(demand)), strict=True):
            added = max(0, min(most[source, target], free[0][source], free[1][target]))
            count[source, target] += added
            free[0][source] -= added
            free[1][target] -= added
    return count


def at_node_bound(problem: GroomingProblem) -> Layout:
    instance = problem.instance
    ports = fewest_ports(instance).astype(np.int64)
    count, by_slot = np.zeros(instance.peak.shape, np.int64), []
    for demand in instance.demand:
        count = _fill(demand, ports, count)
        by_slot.append(problem.candidates.by_option(count[None]))
    return Layout(np.hstack(by_slot), np.zeros(0, HOP), None)
