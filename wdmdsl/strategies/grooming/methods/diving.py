"""Fixed, splittable routing by way of its LP: fractional capacities, rounded a few at a time.

Peaks that do not coincide are exploited by shares that move together, which single moves miss.
"""

import numpy as np

from wdmdsl.ir import Bools
from wdmdsl.strategies.grooming.phase import Phase
from wdmdsl.strategies.grooming.state.network import VirtualNetwork
from wdmdsl.strategies.grooming.state.problem import GroomingProblem, Layout

#: What capacity costs beside the square of an overflow. More moves faster, and less precisely.
_WORTH = 0.2
#: Sweeps for each of the stages in which the worth comes down, and after each rounding.
_STAGES, _STAGE_SWEEPS, _ROUNDING_SWEEPS = 10, 30, 10
#: The share of the loose arcs that is rounded at a time, those nearest to a whole number first.
_BATCH = 0.08
#: A small network, and the lightpaths a pair beyond which its load is heavy.
_FEW_NODES, _HEAVY = 14, 4


def can_dive(problem: GroomingProblem) -> bool:
    rules = problem.rules
    static = not (rules.reconfigurable or rules.allowance)
    return problem.is_plain and problem.balances and rules.fixed and static


def dives_from_direct(problem: GroomingProblem) -> bool:
    """Whether a dive is quick, and ends lower from direct lightpaths than from a good plan."""
    small = problem.instance.nodes <= _FEW_NODES
    return bool(can_dive(problem) and small and problem.instance.peak.mean() > _HEAVY)


def _region(network: VirtualNetwork, random: np.random.Generator, whole: bool) -> Bools:
    """The arcs to loosen: all, or those at a few nodes, or those among many."""
    nodes = network.instance.nodes
    if whole:
        return np.asarray(network.flows.arcs["capacity"] > 0)
    if random.random() < 0.5:
        chosen = random.permutation(nodes) < random.integers(2, 5)
        return np.asarray((chosen[:, None] | chosen).ravel())
    chosen = random.permutation(nodes) < random.integers(5, 12)
    return np.asarray((chosen[:, None] & chosen).ravel())


def dive(phase: Phase, network: VirtualNetwork, *, whole: bool) -> Layout | None:
    """New counts for a region, which may fall a little short. The network is of no further use."""
    run, instance, flows = phase.run, network.instance, network.flows
    random = np.random.default_rng(int(flows.random[0]) + int(1e6 * phase.run.clock.work))
    arcs, columns = flows.arcs, flows.spare.shape[1]
    arcs["loose"] = _region(network, random, whole) & arcs["allowed"]
    if instance.fewest_hops[0].max() == 1:  # Longer paths are slow to find and hardly used.
        network.tally["hop_limit"] = min(network.tally["hop_limit"], 3)
    boost = max(1.0, 5 * float(instance.peak.mean()))
    for stage in range(_STAGES if whole else _STAGES // 2):
        network.relax(_STAGE_SWEEPS, _WORTH * boost ** (1 - stage / _STAGES if whole else 0.3))
        run.spend(network.work_done())
        if phase.left <= 0:
            return None
    threshold = random.uniform(0.3, 0.5)
    while len(loose := np.flatnonzero(arcs["loose"])):
        capacity = arcs["capacity"][loose] / columns
        part = capacity % 1
        distance = np.minimum(part / threshold, (1 - part) / (1 - threshold))
        batch = max(int(_BATCH * len(loose)), int((distance < 0.03).sum()), 1)
        nearest = np.argsort(distance, kind="stable")[:batch]
        more = np.floor(capacity + 1 - threshold)[nearest] - capacity[nearest]
        chosen = loose[nearest]
        arcs["loose"][chosen] = False
        arcs["capacity"][chosen] = np.rint(capacity[nearest] + more) * columns
        arcs["slack"][chosen] += more
        flows.spare[chosen] += more[:, None]
        network.relax(_ROUNDING_SWEEPS, _WORTH)
        run.spend(network.work_done())
        if phase.left <= 0:
            return None
    count = np.rint(arcs["capacity"] / columns).astype(np.int64).reshape(instance.allowed.shape)
    return network.layout()._replace(up=phase.problem.candidates.by_option(count))
