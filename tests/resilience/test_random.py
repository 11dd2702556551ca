"""Tiny random plans, against a plain model."""

import os

import numpy as np
import pytest

import wdmdsl
from tests.resilience import plain
from wdmdsl.ir.failures import failures
from wdmdsl.resilience import linear
from wdmdsl.resilience.effort import Effort
from wdmdsl.resilience.trial import Trial
from wdmdsl.resilience.validity import lacking

POLICIES = [
    {},
    {"max_hops": 2, "utilization": 0.75},
    {"grooming": False},
    {"lightpaths": "reconfigurable"},
    {"flows": "unsplittable"},
    {"unit_gbps": 1, "utilization": 0.75},
    {"unit_gbps": 1, "flows": "unsplittable", "max_hops": 2},
    {"symmetric": True, "symmetric_routes": True},
]
SEEDS = range(int(os.environ.get("WDM_STRESS_SEEDS", "1")))


def down(scenario, failure):
    return {frozenset((scenario.links[n].source, scenario.links[n].target)) for n in failure.links}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("policy", POLICIES, ids=str)
def test_every_figure_is_that_of_the_plain_model(policy, seed, monkeypatch):
    seed = seed * 9 + POLICIES.index(policy)
    monkeypatch.setattr(linear, "_FEWEST_SLOTS_SHARING", 2 + seed % 5)
    monkeypatch.setattr(linear, "_FEWEST_ADMITTED", 1)
    scenario, design = plain.drawn(seed, policy, slots := 3)
    found = wdmdsl.stress(scenario, design)

    def by_slot(links):
        return [plain.lost(scenario, design, links, [slot]) for slot in range(slots)]

    worst = [max(by_slot(down(scenario, failure))) for failure in failures(scenario)]
    assert [each.lost for each in found.failures] == pytest.approx(worst, abs=1e-5)
    assert [each.lost for each in found.slots] == pytest.approx(by_slot(set()), abs=1e-5)
    least = min(plain.headroom(scenario, design, [slot]) for slot in range(slots))
    assert found.headroom == pytest.approx(least, abs=1e-5)
    assert {found.headroom_at_most, *(each.at_least for each in found.failures)} == {None}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("policy", [{}, {"max_hops": 2}, {"flows": "unsplittable"}], ids=str)
def test_fixed_routing_carries_the_most_over_all_slots(policy, seed):
    scenario, design = plain.drawn(4 * seed + 2, policy | {"routing": "fixed"}, 3)
    trial = Trial(scenario, design, Effort())
    for failure in trial.failures:
        loss = trial.worst(failure)
        gbps = lacking(trial.paths, loss.routing) @ trial.network.offered * trial.ways
        least = plain.lost(scenario, design, down(scenario, failure), [0, 1, 2])
        assert gbps.sum() / trial.offered.sum() == pytest.approx(least, abs=1e-5)
        assert loss.is_proven
        assert loss.share <= np.max(gbps / trial.offered) + 1e-9
    most = plain.headroom(scenario, design, [0, 1, 2])
    assert trial.headroom()[0].fits == pytest.approx(most, abs=1e-5)
