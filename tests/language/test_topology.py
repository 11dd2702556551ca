import pytest

from tests.language.scenarios import LINE, T, demand, errors
from wdmdsl.language import loads

CITIES = "node Madrid { lat = 40.42, lon = -3.70 }, node Paris { lat = 48.86, lon = 2.35 }"


def lengths(text):
    return [link.length_km for link in loads(text).links]


def test_a_length_comes_from_coordinates_with_a_stated_factor():
    assert lengths(f"topology {{ {CITIES}, link Madrid -> Paris }}") == pytest.approx([1053], abs=1)
    scenario = loads(f"topology {{ {CITIES}, link Madrid -> Paris, route_factor = 1.5 }}")
    assert scenario.links[0].length_km == pytest.approx(1579, abs=1)
    assert "route factor of 1.5" in scenario.origin.remarks[0].message


def test_a_link_needs_a_length_only_where_something_uses_it():
    text = "topology { link A -> B }\n"
    assert lengths(text + T) == [None]
    assert (
        "needs a length" in errors(text + "transceiver t { rate = 1 G, reach = 5 km }")[0].message
    )
    assert "needs a length" in errors(text + "fibers { cost = spans(80 km) }")[0].message


def test_stretch():
    assert lengths(LINE + "| stretch(0.5)") == [50, 50, 200, 200]
    assert lengths(LINE + "| stretch(longest = 600 km)") == [150, 150, 600, 600]


def test_drop_and_rename():
    scenario = loads(LINE + '| drop(A) | rename(B = C, C = "New York")')
    assert [(link.source, link.target) for link in scenario.links] == [
        ("C", "New York"),
        ("New York", "C"),
    ]


def test_statements_outside_change_a_topology():
    scenario = loads(LINE + "link A -> B { fibers = 2 }\nlink A -> C\nnode B { transmitters = 3 }")
    assert [(k.fibers, k.length_km) for k in scenario.links] == [
        (2, 100),
        (1, 100),
        (1, 400),
        (1, 400),
        (1, None),
    ]
    assert [node.transmitters for node in scenario.nodes] == [None, 3, None]
    assert [remark.code for remark in scenario.origin.remarks] == ["added-link", "no-traffic"]


def test_nodes_that_only_the_traffic_names_get_ports_and_time_zones():
    scenario = loads(
        T + "traffic { A -> B = 1 G } | daily()\n"
        "nodes { transmitters = 4, timezone = 3 }\nnode B { transmitters = 9 }"
    )
    assert [node.transmitters for node in scenario.nodes] == [4, 9]
    assert demand(scenario, "A", "B")[:4] == pytest.approx([0.1, 0.1, 0.1, 0.22775], abs=1e-4)


def test_gravity_goes_by_route_where_there_are_no_coordinates():
    text = LINE + T + "nodes { population = 1 }\nnode C { population = 10 }\n"
    scenario = loads(text + "traffic = gravity(total = 110 G)")
    rates = [demand(scenario, *pair)[0] for pair in ("AB", "BC", "CA")]
    assert rates == pytest.approx([10, 25, 20])
