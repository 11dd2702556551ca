"""`max_delay` of groomed traffic."""

import pytest

import wdmdsl
from tests.optical_cases import solved, values
from wdmdsl.ir import InputError

#: B lies far off the way from A to C. Grooming there saves a lightpath, and takes 5 ms for 1.
DETOUR = """
topology {
  link A -- B { length = 500 km }, link B -- C { length = 500 km }, link A -- C { length = 200 km }
}
transceiver t { rate = 100 Gbps }
traffic { A -> B = 10 Gbps, B -> C = 10 Gbps, A -> C = 10 Gbps, C -> B = 10 Gbps }
"""


@pytest.mark.parametrize(("ms", "cost"), [(5, 3), (3.5, 3), (3, 4)])
def test_a_limit_keeps_groomed_paths_short(ms, cost):
    plan = solved(wdmdsl.loads(DETOUR + f"require max_delay <= {ms} ms"), work_limit=0.3)
    assert values(plan) == [cost]
    assert plan.metrics["max_delay"] <= ms


def test_it_is_minimised_and_then_kept():
    plan = solved(wdmdsl.loads(DETOUR + "minimize max_delay then cost"), work_limit=0.3)
    assert (values(plan), plan.objective[0].bound) == ([2.5, 4], pytest.approx(2.5, rel=1e-5))


def test_a_limit_under_the_shortest_route_is_refuted():
    plan = solved(wdmdsl.loads(DETOUR + "require max_delay <= 2 ms"))
    assert plan.status == "infeasible"
    assert "the shortest route from `A` to `B`" in plan.reason


def test_the_exact_model_refuses_it_beside_traffic():
    with pytest.raises(InputError, match="no linear form of `max_delay`"):
        solved(wdmdsl.loads(DETOUR + "minimize max_delay"), "exact")
