"""The search on its own, with no solver beside it to make up for what it misses."""

from itertools import pairwise

import numpy as np
import pytest

from tests.builders import POLICIES, TEN, both_ways, condition, random_traffic, scenario
from wdmdsl import compiler
from wdmdsl.ir import Regenerator, Transceiver
from wdmdsl.strategies.grooming import warm_up
from wdmdsl.strategies.grooming.state.candidates import candidate_lightpaths
from wdmdsl.strategies.runtime.run import Run

ALL_POLICIES = POLICIES | {
    "reconfigurable-unsplittable": {"lightpaths": "reconfigurable", "flows": "unsplittable"},
    "reconfigurable-fixed": {"lightpaths": "reconfigurable", "routing": "fixed"},
}
CHAIN = both_ways(("A", "B", 400), ("B", "C", 400), ("C", "D", 400))
SLOW_AND_FAST = [
    Transceiver(name="t25", rate_gbps=25, cost=2),
    Transceiver(name="t100", rate_gbps=100, cost=3),
]
SMALL = random_traffic(3, nodes=4, slots=2)


pytestmark = pytest.mark.usefixtures("search_alone")


def solved(gbps, strategy="search", work=0.4, seed=0, **fields):
    return compiler.solve(
        scenario(gbps, solve={"strategy": strategy, "work_limit": work, "seed": seed}, **fields)
    )


def values(plan):
    return [stage.value for stage in plan.objective]


@pytest.mark.parametrize("name", ALL_POLICIES)
@pytest.mark.parametrize(
    ("rules", "fields"),
    [
        ({}, {}),
        ({"max_hops": 2, "utilization": 0.8}, {}),
        ({"symmetric": True}, {}),
        ({}, {"ports": 3}),
        ({}, {"links": CHAIN, "transceivers": [TEN.model_copy(update={"reach_km": 800})]}),
        (
            {},
            {
                "goals": ["cost"],
                "transceivers": [TEN, Transceiver(name="t25", rate_gbps=25, cost=1.5)],
            },
        ),
    ],
    ids=["plain", "hops", "symmetric", "ports", "reach", "rates"],
)
def test_it_comes_within_one_lightpath_of_the_optimum(name, rules, fields):
    policy = ALL_POLICIES[name] | rules
    exact = solved(SMALL, "exact", 20, policy=policy, **fields)
    assert exact.status == "optimal"
    assert (
        0
        <= values(solved(SMALL, policy=policy, **fields))[0] - values(exact)[0]
        <= (1 if "goals" in fields else 2)
    )


@pytest.mark.parametrize("name", POLICIES)
@pytest.mark.parametrize("goal", ["carried", "throughput"])
def test_it_fills_limited_ports_nearly_as_well_as_the_optimum(name, goal):
    question = {"policy": POLICIES[name], "goals": [goal], "ports": 1}
    best = values(solved(SMALL, "exact", 20, **question))[0]
    # Under fixed routing the search only estimates what is blocked, from each pair's peak.
    near = 0.8 if goal == "carried" and name.startswith("fixed") else 0.9
    assert near * best <= values(solved(SMALL, **question))[0] <= best * (1 + 1e-6)


def test_congestion_is_what_the_largest_throughput_leaves():
    largest = solved(SMALL, "exact", 20, goals=["throughput"], ports=4).traffic_scale
    assert values(solved(SMALL, goals=["congestion"], ports=4))[0] == pytest.approx(
        1 / largest, rel=0.05
    )


def test_tiny_traffic_rides_one_ring():
    assert values(solved(1e-9 * (1 - np.eye(9)), work=1)) == [18]


def test_set_ups_are_traded_against_transceivers():
    """Each of three nodes is sent ten Gbps from A in a slot of its own."""
    gbps = np.zeros((3, 4, 4))
    gbps[[0, 1, 2], 0, [1, 2, 3]] = 10
    policy = POLICIES["reconfigurable"]
    assert values(solved(gbps, policy=policy, goals=["transceivers", "reconfigurations"])) == [4, 3]
    assert values(
        solved(gbps, policy=policy, requires=[condition("reconfigurations", "<=", 2)])
    ) == [5]
    assert values(
        solved(gbps, policy=policy, goals=[{"transceivers": 1, "reconfigurations": 2}])
    ) == [6]
    at_most_five = [condition("transceivers", "<=", 5)]
    assert values(
        solved(gbps, policy=policy, goals=["reconfigurations"], requires=at_most_five)
    ) == [2]


def test_hops_as_a_second_stage_and_as_a_requirement():
    gbps = random_traffic(1, nodes=5, slots=2, most=4)
    goals = ["transceivers", "hops"]
    assert values(solved(gbps, work=1, goals=goals)) == pytest.approx(
        values(solved(gbps, "exact", 30, goals=goals)), rel=0.03
    )
    plan = solved(gbps, requires=[condition("hops", "<=", 1.1)])
    assert plan.metrics["hops"] <= 1.1
    assert plan.metrics["lightpaths"] < np.count_nonzero(gbps.any(axis=0))


def test_a_spike_in_a_quiet_slot_is_found_among_many():
    gbps = np.tile(random_traffic(2, nodes=6, slots=1, most=5), (60, 1, 1))
    gbps[37] = 0
    gbps[37, :2, 4:] = 14
    assert values(solved(gbps, work=1))[0] <= values(solved(gbps[36:38], "exact", 30))[0] + 2


def test_a_work_limit_repeats_a_run_and_a_seed_changes_it():
    gbps = random_traffic(4, nodes=9, slots=5, most=5)
    first, again, other = (
        solved(gbps, seed=seed).model_dump(exclude={"run"}) for seed in (1, 1, 2)
    )
    assert first == again
    assert first != other


def test_heavy_reconfigurable_traffic_gets_to_the_node_bound_at_once():
    gbps = random_traffic(6, nodes=7, slots=30, most=400, density=1)
    needed = sum(np.ceil(gbps.sum(axis=axis).max(axis=0) / 10).sum() for axis in (1, 2))
    assert values(solved(gbps, work=1, policy=POLICIES["reconfigurable"])) == [needed]


@pytest.mark.parametrize("name", ["reconfigurable-fixed", "variable-splittable"])
@pytest.mark.parametrize(("goal", "ports"), [("transceivers", None), ("carried", 2)])
@pytest.mark.parametrize("seed", [4, 7])
def test_no_tiny_demand_rides_a_pair_without_lightpaths(name, goal, ports, seed):
    random, gbps = np.random.default_rng(seed), random_traffic(seed, nodes=6, slots=4, most=14)
    gbps *= np.where(
        random.random(gbps.shape) < 0.6, 10.0 ** random.integers(-9, -3, gbps.shape), 1
    )
    plan = solved(gbps, work=0.2, policy=ALL_POLICIES[name], goals=[goal], ports=ports)
    assert plan.metrics["carried"] > 0


def test_overflow_counts_however_its_sum_has_drifted():
    instance = Run(scenario([[0, 5], [0, 0]])).instance
    network = warm_up.unlit(instance)
    network.tally["overflow"] = -1e-9
    assert not network.fits


def test_a_demand_that_fills_several_routes_finds_them_all():
    """Three ways of 1, 5 and 9 links lead from A to B, with ten wavelengths each."""
    ways = ["AB", "ACDEFB", "AGHIJKLMNB"]
    links = both_ways(*((a, b, 10) for way in ways for a, b in pairwise(way)), wavelengths=10)
    gbps = np.zeros((14, 14))
    gbps[0, 1] = 300
    run = Run(scenario(gbps, links=links))
    candidates = candidate_lightpaths(run.instance)
    options = range(candidates.first_option[1], candidates.first_option[2])
    assert [len(candidates.links(option)) for option in options] == [1, 5, 9]
    assert values(solved(gbps, links=links)) == [60]


def test_mixed_rates_are_groomed_into_the_fast_type():
    """Five nodes send 20 Gbps to each of five others: 25 lightpaths of 25 Gbps at 2 if direct.

    Lightpaths of 100 Gbps at 3 into one of the targets and out to the other four cost 27.
    """
    gbps = np.zeros((2, 10, 10))
    gbps[:, :5, 5:] = 20
    policy = POLICIES["fixed-unsplittable"]
    assert values(solved(gbps, policy=policy, transceivers=SLOW_AND_FAST, goals=["cost"]))[0] <= 27


def test_symmetric_mixed_rates_are_groomed_too():
    """The same with traffic in both directions, and so twice the price."""
    gbps = np.zeros((2, 10, 10))
    gbps[:, :5, 5:], gbps[:, 5:, :5] = 20, 15
    policy = POLICIES["fixed-unsplittable"] | {"symmetric": True}
    assert values(solved(gbps, policy=policy, transceivers=SLOW_AND_FAST, goals=["cost"]))[0] <= 54


@pytest.mark.parametrize(("price", "cost"), [(0.25, 3.5), (3, 5)])
def test_regenerators_are_weighed_against_passing_traffic_on(price, cost):
    """A fills a lightpath to D, and the first and last links need one of their own.

    That one either goes through two regenerators, or is three lightpaths of one link each.
    """
    gbps = np.zeros((4, 4))
    gbps[0, 3], gbps[0, 1], gbps[2, 3] = 10, 2, 2
    short = [TEN.model_copy(update={"reach_km": 500})]
    offer = Regenerator(cost=price)
    plan = solved(gbps, links=CHAIN, transceivers=short, regenerator=offer, goals=["cost"])
    assert values(plan) == [cost]
