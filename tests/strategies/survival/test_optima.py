"""Rerouting and coverage against a brute force, and against cases worked by hand."""

import math

import numpy as np
import pytest

from tests.builders import both_ways, condition, scenario
from tests.optical_cases import demands, ring, solved
from tests.survival_brute_force import least_cost, random_case
from wdmdsl.bounds.portfolio import all_proofs
from wdmdsl.bounds.proof import Bound, Refutation
from wdmdsl.ir import InputError, Survive, Transceiver
from wdmdsl.lp.budget import Allowance
from wdmdsl.models.instance import Instance
from wdmdsl.strategies.exact import solve as exact

SEEDS = (1, 2, 4, 5, 8, 9, 11, 12, 16, 18, 24, 26, 35, 41, 43, 48, 56)


@pytest.mark.parametrize("seed", SEEDS)
def test_all_agree_with_brute_force(seed, monkeypatch):
    question = random_case(seed)
    least = least_cost(question)
    plans = [solved(question, strategy) for strategy in ("exact", "search")]
    assert {plan.status for plan in plans} == {"infeasible" if least == math.inf else "optimal"}
    monkeypatch.setattr(exact, "optimize_if_small", lambda stage, share: None)
    for plan in (*plans, solved(question, "search", 0.15)):
        outcome = plan.objective[0]
        assert (outcome.value if plan.found else math.inf) == pytest.approx(least)
        assert (outcome.bound or 0) <= least
    for proof in all_proofs(Instance(question), Allowance(0.2)) if least < math.inf else ():
        assert not isinstance(proof, Refutation)
        assert not isinstance(proof, Bound) or proof.metric != "cost" or proof.value <= least + 1e-6


def on_a_ring(gbps, nodes=4, survive=None, **fields):
    fields = {"goals": ["cost"], "links": ring(nodes)} | fields
    return scenario(gbps, survive=Survive(**(survive or {})), **fields)


@pytest.mark.parametrize("strategy", ["exact", "search"])
@pytest.mark.parametrize(
    ("survive", "cost"),
    [({}, 4), ({"share": 0.5}, 2), ({"failures": ["nodes"]}, 4), ({"failures": ["risks"]}, 2)],
)
def test_a_demand_across_a_ring_needs_room_each_way_round(strategy, survive, cost):
    plan = solved(on_a_ring(demands(4, AC=15), survive=survive), strategy)
    assert (plan.status, plan.objective[0].value) == ("optimal", cost)
    assert [(each.without, each.value) for each in plan.comparisons] == [("survive", 2)]


@pytest.mark.parametrize("strategy", ["exact", "search"])
@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        (
            {"links": [*ring(3), *both_ways(("C", "D", 1))]},
            "when C -- D fails, no links lead from `A` to `D`",
        ),
        (
            {
                "transceivers": [Transceiver(name="t", rate_gbps=10, reach_km=250)],
                "policy": {"grooming": False},
            },
            "when A -- D fails, traffic must go from `A` to `D`, but the shortest route is 300 km",
        ),
    ],
)
def test_a_failure_that_nothing_survives_is_named(strategy, fields, reason):
    plan = solved(on_a_ring(demands(4, AD=5), **fields), strategy)
    assert plan.status == "infeasible"
    assert reason in plan.reason


@pytest.mark.parametrize("strategy", ["exact", "search"])
@pytest.mark.parametrize(("goal", "most"), [("carried", 10), ("throughput", 10)])
def test_the_most_that_survives_on_two_lightpaths(strategy, goal, most):
    question = on_a_ring(demands(4, AC=20), goals=[goal], requires=[condition("cost", "<=", 2)])
    assert solved(question, strategy).objective[0].value == pytest.approx(most, rel=1e-5)


@pytest.mark.parametrize("strategy", ["exact", "search"])
def test_a_limit_on_congestion_does_not_bind_after_a_failure(strategy):
    question = on_a_ring(demands(4, AC=10), requires=[condition("congestion", "<=", 0.5)])
    plan = solved(question, strategy)
    assert (plan.status, plan.objective[0].value) == ("optimal", 2)


@pytest.mark.parametrize("strategy", ["exact", "search"])
def test_the_slot_to_give_up_is_not_the_busiest(strategy):
    """The first needs four lightpaths that the second needs too. The last needs three alone."""
    gbps = [demands(4, AB=40), demands(4, AB=39), demands(4, CD=25)]
    plan = solved(scenario(gbps, goals=["cost"], policy={"coverage": 0.6}), strategy)
    assert (plan.status, plan.objective[0].value, plan.uncovered) == ("optimal", 4, (2,))
    assert all(2 not in route.slots for route in plan.routes)
    assert [each.without for each in plan.comparisons] == ["coverage"]


def test_a_slot_that_cannot_be_carried_is_given_up_or_refutes():
    gbps = np.array([demands(3, AB=30), demands(3, AC=1), demands(3, BC=1)])
    links = both_ways(("A", "B", 1))
    plan = solved(scenario(gbps, links=links, policy={"coverage": 0.3}), "search")
    assert (plan.status, plan.uncovered) == ("optimal", (1, 2))
    assert (
        solved(scenario(gbps, links=links, policy={"coverage": 0.6}), "search").status
        == "infeasible"
    )


def test_coverage_beside_an_objective_on_traffic_is_refused():
    question = scenario([demands(2, AB=1)] * 2, goals=["carried"], policy={"coverage": 0.5})
    with pytest.raises(InputError, match="`coverage` and `carried`"):
        solved(question)
