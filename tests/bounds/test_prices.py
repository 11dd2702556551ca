from itertools import pairwise

import numpy as np
import pytest

from tests.builders import POLICIES, TEN, both_ways, random_traffic, scenario
from wdmdsl import compiler
from wdmdsl.bounds.prices import fixed_route_proofs, price_proofs
from wdmdsl.bounds.relaxation import Relaxation
from wdmdsl.ir import Regenerator, Transceiver
from wdmdsl.lp.budget import Allowance
from wdmdsl.lp.highs import LinearProgram
from wdmdsl.models import assembly
from wdmdsl.strategies.runtime.run import Run


def best_lightpath_bound(gbps, policy):
    run = Run(scenario(gbps, policy=policy))
    return max(
        proof.value
        for proof in price_proofs(run.instance, run, 600, 1)
        if proof.metric == "lightpaths"
    )


def test_both_arguments_reach_the_hand_worked_hop_bound():
    """With demands of a quarter, p = 2h − hp: each of 132 pairs has 0.4 of a lightpath."""
    gbps = 2.5 * (1 - np.eye(12))
    run = Run(scenario(gbps, goals=["lightpaths"]))
    assert next(Relaxation(run.instance, run).linear(1)).value == pytest.approx(52.8)
    assert 52.5 < best_lightpath_bound(gbps, {}) <= 52.8 + 1e-9


def test_stricter_routing_gets_a_higher_bound():
    """Demands of 1.5 lightpaths, with p lightpaths a pair: p = 3 − direct.

    Splittable, direct = 1 + (p − 1) / 2. If only p / 2 of a demand can go direct, it is 0.75 p.
    """
    steady, pairs = 15 * (1 - np.eye(8)), 56
    assert best_lightpath_bound(steady, {}) == pytest.approx(pairs * 5 / 3, rel=0.005)
    assert best_lightpath_bound(steady, {"flows": "unsplittable"}) == pytest.approx(
        pairs * 12 / 7, rel=0.005
    )
    swing = 5 * (np.tri(8, k=-1) - np.tri(8, k=-1).T)
    swinging = [steady + swing, steady - swing]
    assert best_lightpath_bound(swinging, POLICIES["fixed-splittable"]) > 0.995 * pairs * 12 / 7


def best_cost_bound(question):
    run = Run(question)
    proofs = price_proofs(run.instance, run, 600, 1)
    return run.scaling.of_metric("cost") * max(p.value for p in proofs if p.metric == "cost")


def test_mixed_rates_pay_for_what_the_fast_type_has_to_pass_on():
    """Demands of 10 Gbps. A pair with a share p of 100 Gbps at 3 needs 100 p = 10 (2 − p), which
    costs 6/11 against 1 for a slow lightpath of its own."""
    kinds = [TEN, Transceiver(name="t100", rate_gbps=100, cost=3)]
    question = scenario(10 * (1 - np.eye(12)), transceivers=kinds, goals=["cost"])
    assert 0.99 * 72 < best_cost_bound(question) <= 72 + 1e-9


@pytest.mark.parametrize("seed", range(12))
def test_no_bound_on_mixed_rates_passes_the_optimum(seed):
    random = np.random.default_rng(seed)
    kinds = [
        Transceiver(name=f"t{rate}", rate_gbps=rate, cost=cost.round(1), reach_km=reach)
        for rate, cost, reach in zip(
            (10, 25), np.sort(random.uniform(1, 3, 2)), (900, 500), strict=True
        )
    ]
    question = scenario(
        random_traffic(seed, nodes=4, slots=2, most=random.choice([4, 30])),
        transceivers=kinds,
        links=both_ways(("A", "B", 400), ("B", "C", 400), ("C", "D", 400)),
        policy=list(POLICIES.values())[seed % 4],
        goals=["cost"],
        solve={"strategy": "exact", "work_limit": 20},
    )
    plan = compiler.solve(question)
    assert plan.status == "optimal"
    assert 0.6 * plan.metrics["cost"] < best_cost_bound(question) <= plan.metrics["cost"] + 1e-6


def test_reconfigurable_lightpaths_get_the_bound_of_their_busiest_slot_alone():
    """Each half of the pairs has its own slot. Static lightpaths would need those of both."""
    upper = 10.0 * np.tri(6, k=-1)
    bound = best_lightpath_bound([upper, 0.9 * upper.T], POLICIES["reconfigurable"])
    assert 14.9 < bound <= 15 + 1e-9


@pytest.mark.parametrize("name", ["fixed-splittable", "fixed-unsplittable"])
@pytest.mark.parametrize("seed", range(3))
def test_generating_paths_and_slots_reaches_the_lp_of_the_exact_model(name, seed):
    line = both_ways(*((a, b, 400) for a, b in pairwise("ABCDE")))
    question = scenario(
        random_traffic(seed, nodes=5, slots=3, most=60),
        policy=POLICIES[name],
        goals=["lightpaths"],
        solve={"strategy": "exact", "work_limit": 2},
        **(
            {"links": line, "transceivers": [TEN.model_copy(update={"reach_km": 800})]}
            if seed
            else {}
        ),
    )
    run = Run(question)
    bound = max(
        p.value for p in fixed_route_proofs(run.instance, run, 1) if p.metric == "lightpaths"
    )
    textbook, _ = assembly.flow_model(run.instance, rounding=False)
    textbook.model.objective = textbook.metrics["lightpaths"]
    least = LinearProgram(textbook.model.matrix()).solve(Allowance()).bound
    assert least - 0.05 < bound <= compiler.solve(question).metrics["lightpaths"]


@pytest.mark.parametrize("price", [0.25, 3])
def test_regenerators_count_towards_the_bound(price):
    """A full lightpath over three links takes two regenerators, or two more lightpaths."""
    gbps = np.zeros((4, 4))
    gbps[0, 3] = 10
    question = scenario(
        gbps,
        links=both_ways(("A", "B", 400), ("B", "C", 400), ("C", "D", 400)),
        transceivers=[TEN.model_copy(update={"reach_km": 500})],
        regenerator=Regenerator(cost=price),
        goals=["cost"],
    )
    optimum = 1 + 2 * min(price, 1)
    assert 0.97 * optimum < best_cost_bound(question) <= optimum + 1e-9


@pytest.mark.parametrize("policy", POLICIES)
def test_a_pair_without_traffic_pays_for_no_lightpath_where_it_has_no_detour(policy):
    """A lightpath reaches only a neighbour on the line, and only A sends, to B."""
    gbps = np.zeros((2, 3, 3))
    gbps[:, 0, 1] = 1, 0.5
    short = [Transceiver(name="t10", rate_gbps=10, reach_km=100)]
    links = both_ways(("A", "B", 100), ("B", "C", 100))
    question = scenario(gbps, policy=POLICIES[policy], links=links, transceivers=short)
    assert best_cost_bound(question) <= 1 + 1e-9
