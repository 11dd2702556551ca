"""The audit's rules and metrics of change, on plans worked by hand."""

import pytest

from wdmdsl import language
from wdmdsl.checker import audit
from wdmdsl.ir import Design, Route, Running

NETWORK = """
topology { link A -- B, link B -- C, link A -- C }
fibers { wavelengths = 4 }
transceiver t { rate = 10 Gbps, cost = 2 }
"""
TODAY = """
existing {
  lightpath A -> C { via = [B], wavelength = 0 }
  lightpath A -> B { wavelength = 1 }
  route A -> C { rate = 6 Gbps }
  spare C { receivers = 1 }
}
"""


def light(route, wave, slots=None):
    hops = len(route) - 1
    running = Running(route=[*route], transceiver="t", fibers=[0] * hops, wavelengths=[wave] * hops)
    return running.as_lightpath(on_links=True, slots=slots)


def ride(path, share=1.0):
    return Route(source=path[0], target=path[-1], path=[*path], share=share)


def verdict(text, lightpaths, routes):
    return audit(language.loads(NETWORK + text), Design(lightpaths=lightpaths, routes=routes))


def test_a_channel_that_passes_to_another_lightpath_is_one_change():
    lightpaths = [light("AB", 1), light("BC", 0), light("AC", 0)]
    found = verdict(
        TODAY + "traffic { A -> C = 8 Gbps }", lightpaths, [ride("AC", 0.5), ride("ABC", 0.5)]
    )
    assert found.passed
    # A -> B goes dark on wavelength 0, B -> C passes on, and A -> C is lit. B needs a transmitter.
    assert found.metrics["channel_changes"] == 3
    assert (found.metrics["reconfigurations"], found.metrics["cost"]) == (2, 1)
    # Of the 6 Gbps that went direct, 4 stay. The other 2 on the new path are growth.
    assert found.metrics["routing_changes"] == 2


@pytest.mark.parametrize(("periodic", "changes"), [("false", 3 + 2), ("true", 3 + 2 + 2)])
def test_changes_are_counted_from_today_and_between_slots(periodic, changes):
    text = f"""{TODAY}traffic {{ A -> C = [1, 1] Gbps }}
        policy {{ lightpaths = reconfigurable, periodic = {periodic} }}"""
    lightpaths = [light("AC", 0), light("AB", 1, (0,)), light("CB", 1, (1,))]
    assert verdict(text, lightpaths, [ride("AC")]).metrics["channel_changes"] == changes


@pytest.mark.parametrize(
    ("text", "lightpaths", "routes", "rule"),
    [
        (
            "existing { lightpath A -> B { wavelength = 1, pinned = true } }",
            [light("AB", 2)],
            [],
            "pinned",
        ),
        ("link A -> B { in_service = false }", [light("AB", 0)], [], "link"),
        (
            "traffic { A -> C = 4 Gbps }\npolicy { unit = 2 Gbps }",
            [light("AC", 0), light("AB", 0), light("BC", 0)],
            [ride("AC", 0.75), ride("ABC", 0.25)],
            "unit",
        ),
        (
            "traffic { A -- C = 4 Gbps }\npolicy { symmetric = true, symmetric_routes = true }",
            [light(route, 0) for route in ("AC", "CA", "AB", "BA", "BC", "CB")],
            [ride("AC"), ride("CBA")],
            "symmetric_routes",
        ),
    ],
)
def test_each_rule_is_enforced(text, lightpaths, routes, rule):
    assert {found.rule for found in verdict(text, lightpaths, routes).violations} == {rule}


def test_a_node_that_is_down_has_no_ports():
    text = "topology { node A, node B { in_service = false } }\ntransceiver t { rate = 1 Gbps }"
    lightpath = Running(route=("A", "B"), transceiver="t").as_lightpath(on_links=False)
    (found,) = audit(language.loads(text), Design(lightpaths=[lightpath])).violations
    assert found.rule == "outage"
