"""The exact model, the search and every bound, against all plans of a network that changes."""

from functools import cache

import pytest

from tests import reconfiguration_brute_force as brute_force
from tests.reconfiguration_cases import GOALS, case
from wdmdsl import compiler
from wdmdsl.bounds.portfolio import all_proofs
from wdmdsl.bounds.proof import Bound, Refutation
from wdmdsl.strategies.runtime.run import Run

SEEDS = range(5 * len(GOALS))


@cache
def truth(seed):
    values, metrics = brute_force.optimum(case(seed))
    return values, {name: float(found.min()) for name, found in metrics.items() if len(found)}


def test_the_cases_cover_each_goal_with_a_plan_and_some_with_none():
    assert {seed % len(GOALS) for seed in SEEDS if truth(seed)[0]} == set(range(len(GOALS)))
    assert any(truth(seed)[0] is None for seed in SEEDS)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_exact_model_finds_the_optimum(seed):
    scenario, (values, _) = case(seed, strategy="exact"), truth(seed)
    plan = compiler.solve(scenario)
    if values is None:
        assert plan.status == "infeasible"
        return
    assert [stage.value for stage in plan.objective] == pytest.approx(values)
    assert plan.status == "optimal"


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_the_search_finds_it_too(seed):
    plan, (values, _) = compiler.solve(case(seed, strategy="search", work_limit=0.5)), truth(seed)
    assert plan.found == (values is not None)
    assert not values or [stage.value for stage in plan.objective] == pytest.approx(values)


@pytest.mark.parametrize("seed", SEEDS[:26])
def test_free_splitting_is_at_least_as_good(seed):
    scenario = case(seed, strategy="exact")
    policy = scenario.policy.model_copy(update={"unit_gbps": None, "flows": "splittable"})
    plan, (values, _) = compiler.solve(scenario.model_copy(update={"policy": policy})), truth(seed)
    assert plan.status != "unknown"
    assert not values or plan.objective[0].value <= values[0] + 1e-6


@pytest.mark.parametrize("seed", SEEDS)
def test_no_bound_passes_the_optimum(seed):
    values, least = truth(seed)
    run = Run(case(seed, work_limit=1))
    for proof in all_proofs(run.instance, run) if values else ():
        assert not isinstance(proof, Refutation), proof
        if isinstance(proof, Bound):
            assert proof.value <= least.get(proof.metric, proof.value) + 1e-5, proof
        else:
            assert proof.value <= values[proof.stage] + 1e-5, proof
