"""Services in networks whose best plans are worked by hand."""

import pytest

import wdmdsl
from tests.optical_cases import solved, values

pytestmark = pytest.mark.parametrize("strategy", ["exact", "search"])

TRIANGLE = """
topology {
  link A -- B { length = 100 km }, link B -- C { length = 100 km }, link A -- C { length = 600 km }
}
fibers { wavelengths = 2 }
transceiver t { rate = 100 Gbps }
"""
BANK = "service A -- C { name = bank, rate = 100 Gbps }\n"


def routes(plan, service):
    return {"".join(each.nodes) for each in plan.lightpaths if each.service == service}


def best(text, strategy):
    plan = solved(wdmdsl.loads(text), strategy)
    assert plan.status == "optimal"
    return plan


def test_diverse_routes_are_found_where_the_shortest_leaves_no_other(strategy):
    trap = """
    topology {
      link S -- A { length = 1 km }, link A -- B { length = 1 km }, link B -- T { length = 1 km }
      link S -- B { length = 9 km }, link A -- T { length = 9 km }
    }
    transceiver t { rate = 100 Gbps }
    service S -> T { name = one, rate = 100 Gbps }
    service S -> T { name = two, rate = 100 Gbps, diverse_from = [one] }
    """
    plan = best(trap, strategy)
    assert routes(plan, "one") | routes(plan, "two") == {"SAT", "SBT"}


def test_traffic_does_not_ride_in_the_room_that_a_service_leaves(strategy):
    text = "service A -> B { name = bank, rate = 10 Gbps }\ntraffic { A -> B = 10 Gbps }"
    assert values(best(TRIANGLE + text, strategy)) == [2]


def test_the_policy_gives_a_one_way_service_no_twin(strategy):
    text = "service A -> C { name = tv, rate = 100 Gbps }\ntraffic { A -> B = 10 Gbps }\n"
    plan = best(TRIANGLE + text + "policy { symmetric = true }", strategy)
    assert (values(plan), len(routes(plan, "tv"))) == ([3], 1)


def test_a_service_stays_up_while_the_lightpaths_of_the_traffic_move(strategy):
    text = "traffic { A -> B = [100, 0] Gbps, A -> C = [0, 100] Gbps }\n"
    text += "policy { lightpaths = reconfigurable }\nminimize transceivers"
    plan = best(TRIANGLE + BANK + text, strategy)
    assert values(plan) == [4 + 3]
    assert all(each.slots in (None, (0, 1)) for each in plan.lightpaths if each.service)


@pytest.mark.parametrize("fields", ["service = bank, pinned = true", "service = bank", ""])
def test_a_service_keeps_the_longer_route_that_runs_today(strategy, fields):
    running = f"existing {{ lightpath A -- C {{ wavelength = 1\n{fields} }} }}\n"
    plan = best(TRIANGLE + BANK + running + "minimize cost then reconfigurations", strategy)
    assert (values(plan), routes(plan, "bank")) == ([0, 0], {"AC", "CA"})


def test_a_new_service_goes_round_one_that_is_pinned(strategy):
    running = "existing { lightpath A -- C { wavelength = 1, service = bank, pinned = true } }\n"
    spare = "service A -- C { name = spare, rate = 100 Gbps, diverse_from = [bank] }"
    plan = best(TRIANGLE + BANK + running + spare, strategy)
    assert (values(plan), routes(plan, "spare")) == ([2], {"ABC", "CBA"})


def test_a_service_whose_link_is_cut_moves_on_its_own_modules(strategy):
    running = "existing { lightpath A -- C { wavelength = 1, service = bank } }\n"
    plan = best(TRIANGLE + BANK + running + "link A -- C { in_service = false }", strategy)
    assert (values(plan), routes(plan, "bank")) == ([0], {"ABC", "CBA"})


@pytest.mark.parametrize(("gbps", "unplaced", "carried"), [(30, (), 140), (90, ("small",), 190)])
def test_services_and_traffic_compete_for_the_last_channel(strategy, gbps, unplaced, carried):
    text = f"""
    topology {{ link A -> B }}
    fibers {{ wavelengths = 2 }}
    transceiver t {{ rate = 100 Gbps }}
    service A -> B {{ name = large, rate = 100 Gbps }}
    service A -> B {{ name = small, rate = 40 Gbps }}
    traffic {{ A -> B = {gbps} Gbps }}
    maximize carried
    """
    plan = best(text, strategy)
    assert (plan.unplaced, values(plan)) == (unplaced, [pytest.approx(carried)])


@pytest.mark.parametrize(("price", "kind", "cost"), [(1, "near", 4 + 2), (4, "far", 10)])
@pytest.mark.parametrize(
    "demand", [BANK, "traffic { A -- C = 100 Gbps }\npolicy { grooming = false }"]
)
def test_a_types_own_regenerators_decide_which_is_cheaper(strategy, demand, price, kind, cost):
    text = f"""
    topology {{ link A -- B {{ length = 300 km }}, link B -- C {{ length = 300 km }} }}
    transceiver near {{ rate = 100 Gbps, reach = 400 km, cost = 2, regenerator_cost = {price} }}
    transceiver far {{ rate = 100 Gbps, cost = 5 }}
    regenerator {{ cost = 2 }}
    """
    plan = best(text + demand, strategy)
    assert (values(plan), {each.transceiver for each in plan.lightpaths}) == ([cost], {kind})


def test_max_delay_is_that_of_the_slowest_service(strategy):
    spare = "service A -- B { name = spare, rate = 100 Gbps, diverse_from = [bank] }\n"
    plan = best(TRIANGLE + BANK + spare + "minimize max_delay", strategy)
    assert (values(plan), routes(plan, "bank")) == ([3], {"AC", "CA"})


def test_opposite_one_way_services_share_their_modules(strategy):
    text = "service A -> B { rate = 100 Gbps }\nservice B -> A { rate = 100 Gbps }\n"
    plan = best(TRIANGLE + text + "traffic { B -> C = 1 Gbps }\nminimize modules", strategy)
    assert (values(plan), plan.metrics["transceivers"]) == ([4], 6)
