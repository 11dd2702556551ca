"""Dropping slots where that is exact, and routing them all the same."""

import numpy as np
import pytest

from tests.builders import POLICIES, TEN, both_ways, condition, random_traffic, scenario
from wdmdsl.checker import audit
from wdmdsl.ir import Design, Lightpath, Route
from wdmdsl.models.reduction import drop_dominated, exact_kind
from wdmdsl.verify.oracle import optimum

#: Slot 1 sends A -> B and B -> C. Slot 2 sends A -> C, which can ride on those two.
TWO_HOPS_THEN_DIRECT = [[[0, 10, 0], [0, 0, 10], [0, 0, 0]], [[0, 0, 10], [0, 0, 0], [0, 0, 0]]]
MOVING = {"lightpaths": "reconfigurable"}


@pytest.mark.parametrize(
    ("fields", "kind"),
    [
        ({}, "weak"),
        ({"policy": {"flows": "unsplittable"}}, "unsplittable"),
        ({"policy": {"routing": "fixed"}}, "total"),
        ({"policy": {"grooming": False}}, "total"),
        ({"policy": {"max_hops": 1}}, "total"),
        ({"policy": {"max_hops": 2}}, "weak"),
        ({"goals": ["throughput"]}, "weak"),
        ({"goals": ["cost", "hops"]}, None),
        ({"goals": ["carried"]}, None),
        ({"requires": [condition("single_hop", ">=", 0.5)]}, None),
        ({"requires": [condition("congestion", "<=", 0.5)]}, "weak"),
        ({"requires": [condition("congestion", ">=", 0.5)]}, None),
        ({"requires": [condition("lightpaths", "==", 3)]}, "weak"),
        ({"requires": [condition("reconfigurations", ">=", 3)], "policy": MOVING}, None),
        ({"expects": [condition("hops", "<=", 1)]}, "weak"),
    ],
)
def test_the_kind_that_is_exact(fields, kind):
    question = scenario(TWO_HOPS_THEN_DIRECT, **fields)
    assert exact_kind(question) == kind
    assert list(drop_dominated(question).covers) == (
        [1] if kind in ("weak", "unsplittable") else []
    )


def test_a_dropped_slot_rides_the_routes_of_its_cover():
    reduction = drop_dominated(scenario(TWO_HOPS_THEN_DIRECT))
    assert reduction.reduced.traffic.slots == ("1",)
    assert reduction.note.startswith("1 of 2 slots is weakly dominated")
    design = Design(
        lightpaths=[Lightpath(source=a, target=b, transceiver="t10") for a, b in ("AB", "BC")],
        routes=[Route(source=a, target=b, path=(a, b)) for a, b in ("AB", "BC")],
    )
    restored = reduction.restore(design)
    assert Route(source="A", target="C", path=("A", "B", "C"), slots=(1,)) in restored.routes
    assert audit(reduction.original, restored).passed


def test_a_pair_beyond_reach_still_serves_as_a_step():
    """A -> C is too far for a lightpath. A -> D rides on it and on C -> D, so over B."""
    gbps = np.zeros((2, 4, 4))
    gbps[0, 0, 2] = gbps[0, 2, 3] = gbps[1, 0, 3] = 10
    line = both_ways(("A", "B", 100), ("B", "C", 100), ("C", "D", 100))
    question = scenario(gbps, links=line, transceivers=[TEN.model_copy(update={"reach_km": 150})])
    reduction = drop_dominated(question)
    restored = reduction.restore(optimum(reduction.reduced).design)
    assert [route.path for route in restored.routes if route.slots == (1,)] == [tuple("ABCD")]
    assert audit(question, restored).passed


@pytest.mark.parametrize("periodic", [True, False])
def test_where_set_ups_count_only_a_neighbor_covers(periodic):
    volumes = [(1, 0), (0, 1), (2, 0), (0, 3), (0, 2), (5, 0)]
    gbps = [[[0, 10 * there], [10 * back, 0]] for there, back in volumes]
    policy = MOVING | {"periodic": periodic}
    counted = scenario(gbps, policy=policy, goals=["transceivers", "reconfigurations"])
    assert set(drop_dominated(counted).covers) == ({0, 4} if periodic else {4})
    assert set(drop_dominated(scenario(gbps, policy=policy)).covers) == {0, 1, 2, 4}


def test_the_first_slot_stays_where_it_follows_both_the_last_and_today():
    gbps = [[[0, 10 * there], [10 * back, 0]] for there, back in [(1, 0), (0, 1), (2, 0)]]
    today = {"lightpaths": [{"route": ["A", "B"], "transceiver": "t10"}]}
    fields = {"policy": MOVING, "goals": ["transceivers", "reconfigurations"]}
    assert set(drop_dominated(scenario(gbps, **fields)).covers) == {0}
    assert not drop_dominated(scenario(gbps, existing=today, **fields)).covers


@pytest.mark.parametrize("policy", POLICIES)
def test_the_optimum_is_unchanged_and_every_slot_is_routed(policy):
    gbps = random_traffic(2, 4, 4, density=1) * np.array([0.01, 1, 0.3, 0.1])[:, None, None]
    question = scenario(gbps, policy=POLICIES[policy])
    reduction = drop_dominated(question)
    assert reduction.covers
    verdict = audit(question, reduction.restore(optimum(reduction.reduced).design))
    assert verdict.passed
    assert verdict.metrics["transceivers"] == optimum(question).value


def test_the_effort_follows_the_limit_of_the_run():
    gbps = random_traffic(1, 5, 1) * np.linspace(1, 0.1, 400)[:, None, None]
    hurried = drop_dominated(scenario(gbps, solve={"work_limit": 0.05}))
    assert 0 < len(hurried.covers) < 399
    assert hurried.note.startswith("at least")
    assert len(drop_dominated(scenario(gbps)).covers) == 399
