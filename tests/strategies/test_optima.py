"""Every way of solving, and every bound, against brute force and against each other."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.brute_force import fewest_transceivers
from tests.builders import POLICIES, random_traffic, scenario
from wdmdsl import compiler
from wdmdsl.bounds.portfolio import all_proofs
from wdmdsl.bounds.proof import Bound, StageBound
from wdmdsl.ir import METRICS
from wdmdsl.strategies.runtime.run import Run
from wdmdsl.verify import oracle


def solved(gbps, policy, strategy, work=20):
    return compiler.solve(
        scenario(gbps, policy=policy, solve={"strategy": strategy, "work_limit": work})
    )


@pytest.mark.parametrize("name", POLICIES)
@pytest.mark.parametrize("seed", range(4))
def test_all_strategies_prove_what_brute_force_finds(name, seed):
    gbps = random_traffic(seed, nodes=3, slots=2, most=11, density=0.7)
    optimum = fewest_transceivers(gbps, POLICIES[name])
    for strategy in ("exact", "auto", "search"):
        plan = solved(gbps, POLICIES[name], strategy)
        assert (plan.status, plan.objective[0].value) == ("optimal", optimum), strategy


@pytest.mark.parametrize("name", POLICIES)
@pytest.mark.parametrize("limits", [{"max_hops": 2}, {"max_hops": 1}, {"utilization": 0.6}])
def test_limits_on_hops_and_utilisation_agree_with_brute_force(name, limits):
    gbps = random_traffic(5, nodes=4, slots=2, most=4.5, density=0.3)
    policy = POLICIES[name] | limits
    plan = solved(gbps, policy, "exact")
    assert (plan.status, plan.objective[0].value) == ("optimal", fewest_transceivers(gbps, policy))


def test_peaks_that_do_not_coincide_share_ports_only_if_lightpaths_move():
    morning, evening = [[0, 10, 0], [0, 0, 0], [0, 0, 0]], [[0, 0, 10], [0, 0, 0], [0, 0, 0]]
    values = {
        name: solved([morning, evening], policy, "auto").objective[0].value
        for name, policy in POLICIES.items()
    }
    assert values == dict.fromkeys(POLICIES, 4) | {"reconfigurable": 3}


def best_of_each_metric(gbps, policy, transceivers):
    """Nothing limits the lightpaths, so each demand can go direct on as many as it likes."""
    lightpaths = transceivers / 2
    if policy.get("lightpaths") == "reconfigurable":
        lightpaths = oracle.optimum(scenario(gbps, policy=policy, goals=["lightpaths"])).value
    totals = gbps.sum(axis=(1, 2))
    return {
        "transceivers": transceivers,
        "cost": transceivers / 2,
        "lightpaths": lightpaths,
        "modules": oracle.optimum(scenario(gbps, policy=policy, goals=["modules"])).value,
        "hops": 1,
        "single_hop": 1,
        "congestion": 0,
        "blocking": 0,
        "carried": totals.mean(),
        "throughput": totals.max(),
    }


@settings(max_examples=12)
@given(
    seed=st.integers(0, 10**6),
    nodes=st.integers(3, 4),
    slots=st.integers(1, 3),
    most=st.sampled_from([1, 6, 25]),
)
def test_bounds_lie_under_optima_and_looser_policies_cost_no_more(seed, nodes, slots, most):
    gbps = random_traffic(seed, nodes, slots, most, density=2.2 / nodes)
    assume(gbps.any())
    optimum = {}
    for name, policy in POLICIES.items():
        exact = solved(gbps, policy, "exact")
        assert exact.status == "optimal"
        optimum[name] = exact.objective[0].value
        run = Run(scenario(gbps, policy=policy))
        best, proofs = (
            best_of_each_metric(gbps, policy, optimum[name]),
            all_proofs(run.instance, run),
        )
        assert {type(proof) for proof in proofs} == {Bound, StageBound}
        for proof in proofs:
            metric = proof.metric if isinstance(proof, Bound) else "transceivers"
            sign = 1 if METRICS[metric].better == "minimize" else -1
            assert sign * (proof.value - best[metric]) <= 1e-4, (name, proof)
        assert solved(gbps, policy, "search", work=0.05).objective[0].value >= optimum[name]
    for middle in ("fixed-splittable", "variable-unsplittable"):
        assert optimum["fixed-unsplittable"] >= optimum[middle] >= optimum["variable-splittable"]
    assert optimum["variable-splittable"] >= optimum["reconfigurable"]
