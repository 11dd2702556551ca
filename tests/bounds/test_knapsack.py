from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import linprog

from tests.builders import POLICIES, TEN, random_traffic, scenario
from wdmdsl import compiler
from wdmdsl.bounds.prices import knapsack_proofs
from wdmdsl.ir import Transceiver
from wdmdsl.lp.budget import Allowance
from wdmdsl.strategies.runtime.run import Run


def bound(question):
    run, fractional = Run(question), np.zeros((len(question.nodes),) * 2)
    proofs = knapsack_proofs(run.instance, Allowance(), 400, fractional)
    return run.scaling.of_metric("cost") * max(p.value for p in proofs if p.metric == "cost")


def fits(capacity, gbps):
    """Whether one slot can be routed, with a flow from each source."""
    nodes = len(gbps)
    tail, head = np.nonzero(1 - np.eye(nodes))
    incidence = np.eye(nodes)[tail].T - np.eye(nodes)[head].T
    supply = np.diag(gbps.sum(axis=1)) - gbps
    rows = np.kron(np.eye(nodes), incidence), supply.ravel()
    shared = np.tile(np.eye(len(tail)), nodes), capacity[tail, head]
    return linprog(np.zeros(nodes * len(tail)), *shared, *rows).success


def brute_force(gbps, rates, costs):
    """The cheapest symmetric lightpaths on three nodes, up to three of a type on a pair."""
    mixes = [(np.dot(m, costs), np.dot(m, rates)) for m in product(range(4), repeat=len(rates))]
    for choice in sorted(product(mixes, repeat=3), key=lambda three: sum(m[0] for m in three)):
        capacity = np.zeros((3, 3))
        for (a, b), (_, size) in zip(combinations(range(3), 2), choice, strict=True):
            capacity[a, b] = capacity[b, a] = size
        enough = (capacity.sum(axis=1) >= np.maximum(gbps.sum(axis=1), gbps.sum(axis=2))).all()
        if enough and all(fits(capacity, slot) for slot in gbps):
            return 2 * sum(mix[0] for mix in choice)
    raise AssertionError


def two_types(random):
    rates, costs = (10, int(random.choice([25, 40]))), (1, round(random.uniform(1.3, 3), 1))
    kinds = [
        Transceiver(name=f"t{rate}", rate_gbps=rate, cost=cost)
        for rate, cost in zip(rates, costs, strict=True)
    ]
    return rates, costs, kinds


@pytest.mark.parametrize("seed", range(10))
def test_it_stays_under_brute_force_and_comes_near(seed):
    random = np.random.default_rng(seed)
    rates, costs, kinds = two_types(random)
    gbps = random_traffic(seed, nodes=3, slots=1 + seed % 2, most=random.choice([4, 12, 30]))
    question = scenario(gbps, transceivers=kinds, policy={"symmetric": True}, goals=["cost"])
    least = brute_force(np.asarray(gbps), rates, costs)
    assert 0.7 * least < bound(question) <= least + 1e-9


@pytest.mark.parametrize("seed", range(10))
def test_it_stays_under_the_exact_model_for_every_policy(seed):
    random = np.random.default_rng(seed)
    policy = list(POLICIES.values())[seed % len(POLICIES)] | {"symmetric": seed > 6}
    question = scenario(
        random_traffic(seed, nodes=4, slots=2, most=random.choice([3, 12])),
        transceivers=two_types(random)[2],
        policy=policy,
        goals=["cost"],
        solve={"strategy": "exact", "work_limit": 20},
    )
    plan = compiler.solve(question)
    assert plan.status == "optimal"
    assert 0.6 * plan.metrics["cost"] < bound(question) <= plan.metrics["cost"] + 1e-6


def test_tiny_demands_need_a_spanning_tree():
    """The best plan is a tree of 7 pairs. Ports and flows prove 4, and partitions more."""
    question = scenario(
        0.01 * (1 - np.eye(8)), transceivers=[TEN], policy={"symmetric": True}, goals=["cost"]
    )
    assert 2 * 5 < bound(question) <= 2 * 7
