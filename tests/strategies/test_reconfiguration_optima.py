"""The exact model, the search and every bound, against all plans of a network that changes."""

from functools import cache

import numpy as np
import pytest

from tests import reconfiguration_brute_force as brute_force
from tests.reconfiguration_cases import GOALS, case
from wdmdsl import compiler
from wdmdsl.bounds.portfolio import all_proofs
from wdmdsl.bounds.proof import Bound, Refutation
from wdmdsl.ir import METRICS
from wdmdsl.strategies.runtime.run import Run

SEEDS = range(5 * len(GOALS))


@cache
def truth(seed):
    """The optimum of each stage, and the best that any plan has of each metric."""
    values, metrics = brute_force.optimum(case(seed))
    pick = {"minimize": np.min, "maximize": np.max}
    return values, values and {n: pick[METRICS[n].better](found) for n, found in metrics.items()}


def test_the_cases_cover_each_goal_with_a_plan_and_some_with_none():
    assert {seed % len(GOALS) for seed in SEEDS if truth(seed)[0]} == set(range(len(GOALS)))
    assert 0 < sum(truth(seed)[0] is None for seed in SEEDS) < len(SEEDS) / 3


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
    if values is None:
        assert plan.status in ("optimal", "infeasible")
    else:
        assert plan.status == "optimal"
        assert plan.objective[0].value <= values[0] + 1e-6


@pytest.mark.parametrize("seed", SEEDS)
def test_no_bound_passes_the_optimum(seed):
    """Proofs are in scaled units, and brute force is in those of the scenario."""
    values, best = truth(seed)
    if values is None:
        return
    run = Run(case(seed, work_limit=1))
    proofs = all_proofs(run.instance, run)
    assert {"cost", "transceivers", "hops"} <= {p.metric for p in proofs if isinstance(p, Bound)}
    for proof in proofs:
        assert not isinstance(proof, Refutation), proof
        if isinstance(proof, Bound):
            excess = proof.value * run.scaling.of_metric(proof.metric) - best[proof.metric]
            assert (excess if METRICS[proof.metric].better == "minimize" else -excess) <= 1e-5, (
                proof
            )
        else:
            unit = run.scaling.of_sum(run.scenario.objectives[proof.stage])
            assert proof.value * unit <= values[proof.stage] + 1e-4, proof
