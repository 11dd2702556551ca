import numpy as np
import pytest

from tests.builders import both_ways, condition, scenario
from tests.optical_cases import FAST, SLOW, demands, line, own_lightpaths, ring, solved
from wdmdsl.ir import Link, Quality, Regenerator
from wdmdsl.strategies.runtime.run import Run


def ledger(question):
    run = Run(question)
    run.prover().prove("link_capacity")
    return run.ledger


def test_a_cut_is_named_with_what_it_needs_and_has():
    links = both_ways(*zip("ABAB", "BCDD", [1] * 4, strict=True), ("C", "D", 1), wavelengths=80)
    reason = ledger(own_lightpaths(demands(4, AC=1000, BC=815), links)).refutation
    assert reason == (
        "182 lightpaths must reach `C` over the links `B -> C` and `D -> C`, "
        "which needs 91 wavelengths on each fibre, and there are 80"
    )


def test_groomed_traffic_crosses_each_link_at_the_best_rate_that_reaches():
    links = line(500, 900, wavelengths=80)
    fields = {"links": links, "transceivers": [SLOW, FAST], "goals": ["wavelengths"]}
    assert ledger(scenario(demands(3, AB=410), **fields)).metric_bound("wavelengths").value == 11
    found = ledger(scenario(demands(3, AC=410), **fields))
    assert (found.metric_bound("wavelengths").value, found.metric_bound("channels").value) == (
        41,
        52,
    )
    assert "810 Gbps must reach `C`" in ledger(scenario(demands(3, AC=810), **fields)).refutation


def test_the_lp_sees_what_no_cut_does():
    # Okamura and Seymour's K(2,3): every cut has room, but four demands take two links each of six.
    links = both_ways(*((hub, leaf, 1) for hub in "AB" for leaf in "CDE"), wavelengths=3)
    gbps = demands(5, AB=30, CD=30, DE=30, EC=30)
    reason = ledger(own_lightpaths(gbps + gbps.T, links)).refutation
    assert reason.startswith("however the lightpaths are routed")
    assert reason.endswith("needs 4 wavelengths on each fibre, and there are 3")


def test_links_with_few_wavelengths_push_the_others_higher():
    ways = (("A", "B", 2), ("A", "C", 40), ("C", "B", 40))
    links = [Link(source=start, target=end, wavelengths=waves) for start, end, waves in ways]
    assert ledger(own_lightpaths(demands(3, AB=100), links)).metric_bound("wavelengths").value == 8


def test_a_require_is_refuted_by_the_cut():
    limit = [condition("wavelengths", "<=", 2)]
    reason = ledger(
        own_lightpaths(demands(2, AB=30), line(1, wavelengths=8), requires=limit)
    ).refutation
    assert "wavelengths is at least 3 (3 lightpaths must leave `A`" in reason


def test_carried_and_throughput_are_bounded_by_the_links():
    gbps, links = demands(3, AB=15, AC=15, BC=15), line(1, 1, wavelengths=2)
    carried = ledger(scenario(gbps, links=links, goals=["carried"])).metric_bound("carried")
    assert carried.value == pytest.approx(35)
    # Objectives are scaled to lightpaths.
    assert ledger(own_lightpaths(gbps, links, "carried")).bound(0)[0] == pytest.approx(-3)
    assert ledger(scenario(gbps, links=links, goals=["throughput"])).bound(0)[0] == pytest.approx(
        -3
    )


def test_regenerators_and_dark_fibres_count_in_the_cost():
    links = line(1500, 1500, wavelengths=4, fiber_cost=10)
    fields = {"transceivers": [SLOW], "regenerator": Regenerator(cost=3)}
    found = ledger(own_lightpaths(demands(3, AC=40), links, **fields))
    assert (found.metric_bound("regenerators").value, found.bound(0)[0]) == (4, 36)


def test_large_networks_have_their_cuts_found():
    question = own_lightpaths(10 - 10 * np.eye(21), ring(21, wavelengths=54))
    assert "needs 55 wavelengths" in ledger(question).refutation


def test_a_node_that_no_signal_reaches_is_named():
    question = own_lightpaths(demands(2, AB=1), line(7000, wavelengths=1), quality=Quality())
    plan = solved(question)
    assert plan.status == "infeasible"
    assert (
        "to `B`, but the shortest route is 7000 km, the Q factor must stay above 17" in plan.reason
    )


@pytest.mark.parametrize("strategy", ["auto", "exact", "search"])
@pytest.mark.parametrize("grooming", [True, False])
def test_the_bottleneck_is_named_whichever_strategy_refutes(strategy, grooming):
    fields = {"links": line(1, 1, wavelengths=2), "policy": {"grooming": grooming}}
    plan = solved(scenario(demands(3, AB=5, BC=71), **fields), strategy)
    assert plan.status == "infeasible"
    assert plan.reason.endswith(
        "`B -> C`, which needs 8 wavelengths on each fibre, and there are 2"
    )
