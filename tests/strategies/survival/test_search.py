"""The search on networks too large for the exact model, and its routing against an LP."""

import numpy as np
import pytest

from tests.builders import both_ways, random_traffic, scenario
from tests.optical_cases import FAST, SLOW, ring, solved
from tests.survival_brute_force import fits
from wdmdsl.ir import Survive
from wdmdsl.lp.budget import Allowance
from wdmdsl.models.instance import Instance
from wdmdsl.models.survival.states import States
from wdmdsl.strategies.survival.candidates import Capacities
from wdmdsl.strategies.survival.separation import Separator

LINKS = [*ring(8, length=200), *both_ways(("A", "E", 300), ("C", "G", 300))]


def backbone(slots=1, waves=None, survive=None, **fields):
    gbps = random_traffic(1, 8, slots, most=6)
    gbps = np.ceil(np.maximum(gbps, gbps.swapaxes(1, 2)))
    links = [link.model_copy(update={"wavelengths": waves}) for link in LINKS]
    fields = {"goals": ["cost"], "transceivers": [SLOW, FAST]} | fields
    return scenario(gbps, links=links, survive=Survive(**(survive or {})), **fields)


@pytest.mark.parametrize(
    "question",
    [
        backbone(policy={"symmetric": True}, waves=4),
        backbone(policy={"flows": "unsplittable"}, survive={"failures": ["links", "nodes"]}),
        backbone(policy={"unit_gbps": 1, "symmetric": True}, survive={"share": 0.7}),
        backbone(3, policy={"routing": "fixed", "max_hops": 3}),
        backbone(2, policy={"symmetric": True, "symmetric_routes": True}),
    ],
)
def test_each_policy_gets_a_plan_near_its_bound(question):
    plan = solved(question, "search", 0.6)
    assert plan.restoration
    assert plan.objective[0].gap < 0.5


def test_without_grooming_two_lightpaths_a_demand_are_proven():
    question = backbone(policy={"grooming": False})
    plan = solved(question, "search")
    assert plan.status == "optimal"
    assert plan.objective[0].value == 2 * np.count_nonzero(question.traffic.gbps)


def test_the_bound_counts_the_failures_and_a_run_repeats():
    first, second = (solved(backbone(policy={"symmetric": True}), "search", 1) for _ in range(2))
    assert first.objective[0].bound > first.comparisons[0].bound * 1.1
    assert (first.lightpaths, first.restoration) == (second.lightpaths, second.restoration)


@pytest.mark.parametrize("seed", range(30))
def test_a_verdict_agrees_with_an_lp(seed):
    """Round figures fill many cuts exactly."""
    random, question = (
        np.random.default_rng(seed),
        scenario(random_traffic(seed, 5, 1, 14).round(-(seed % 2))),
    )
    instance = Instance(question)
    ends = np.argwhere((random.random((5, 5)) < 0.7) & ~np.eye(5, dtype=bool))
    amount = random.integers(1, 3, len(ends)).astype(float)
    separator = Separator(instance, States(instance), Allowance())
    separator.load(Capacities(np.arange(len(ends)), ends, amount[None]))
    found, names, gbps = list(separator.inequalities()), question.names, question.traffic.gbps
    owed = {(names[s], names[t]): gbps[:, s, t] for s, t in np.argwhere(gbps[0])}
    capacity = {(names[s], names[t]): 10 * each for (s, t), each in zip(ends, amount, strict=True)}
    assert fits(question, owed, capacity) == (not found)
    for each in found:
        assert each.lengths[*ends.T] @ amount < each.needs[0]
