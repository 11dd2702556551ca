"""`exact` and `search` against a brute force, on services, parallel links and traffic together."""

import math
from functools import cache

import pytest

from tests.builders import objective
from tests.optical_cases import solved
from tests.service_brute_force import least_cost, most_carried, random_case

#: Trying everything takes long for the seeds that are left out.
SEEDS = [seed for seed in range(45) if seed not in (13, 15, 18)]


@cache
def truth(seed):
    return least_cost(random_case(seed))


def test_the_cases_have_every_rule_and_some_have_no_plan():
    cases = [random_case(seed) for seed in SEEDS if truth(seed) < math.inf]
    services = [service for case in cases for service in case.services]
    for rule in ("split", "transceiver", "via", "avoid", "delay_ms", "diverse_from"):
        assert any(getattr(service, rule) for service in services), rule
    assert any(case.link_index.has_parallels and case.traffic.gbps.any() for case in cases)
    assert len(SEEDS) / 2 < len(cases) < len(SEEDS) - 4


@pytest.mark.parametrize("strategy", ["exact", "search"])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_least_cost_is_proven_or_that_there_is_no_plan(seed, strategy):
    plan = solved(random_case(seed), strategy)
    if truth(seed) == math.inf:
        assert plan.status == "infeasible"
    else:
        assert (plan.status, plan.metrics["cost"]) == ("optimal", pytest.approx(truth(seed)))


@pytest.mark.parametrize("seed", range(10))
def test_whole_services_are_left_out_to_carry_the_most(seed):
    question = random_case(seed, traffic=False, objectives=objective("carried"))
    most = most_carried(question)
    for strategy in ("exact", "search"):
        plan = solved(question, strategy)
        assert (plan.status, plan.metrics["carried"]) == ("optimal", most), strategy
        placed = [each for each in question.services if each.name not in plan.unplaced]
        assert sum(each.rate_gbps * (1 + each.duplex) for each in placed) == most
