"""The audit counts a hand-worked plan right, and names every way of spoiling one."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.builders import POLICIES, TEN, both_ways, condition, random_traffic, scenario
from wdmdsl import compiler
from wdmdsl.checker import audit
from wdmdsl.ir import Converter, Design, Guard, Hop, Lightpath, Outcome, Plan, Route, Transceiver

FORTY = Transceiver(name="t40", rate_gbps=40, reach_km=250, cost=2.5)
LINKS = both_ways(("A", "B", 100), ("B", "C", 200), wavelengths=4, fibers=2, lit=1, fiber_cost=20)
#: A sends 6 to B and 4 to C at night, and 8 and 12 by day.
TRAFFIC = [[[0, 6, 4], [0, 0, 0], [0, 0, 0]], [[0, 8, 12], [0, 0, 0], [0, 0, 0]]]


def lightpath(path, wavelengths, kind="t10", fiber=0, slots=None):
    ends = zip(path, path[1:], wavelengths, strict=False)
    hops = [Hop(source=a, target=b, fiber=fiber, wavelength=w) for a, b, w in ends]
    return Lightpath(source=path[0], target=path[-1], transceiver=kind, hops=hops, slots=slots)


def route(path, share=1, slots=None):
    return Route(source=path[0], target=path[-1], path=tuple(path), share=share, slots=slots)


LIGHTPATHS = (
    lightpath("AB", [0]),
    lightpath("BC", [0], "t40", fiber=1),
    lightpath("ABC", [2, 2], slots=[1]),
)
ROUTES = (route("AB"), route("ABC", slots=[0]), route("ABC", 1 / 6, [1]), route("AC", 5 / 6, [1]))


def verdict(lightpaths=LIGHTPATHS, routes=ROUTES, policy=None, claims=None, **fields):
    fields = {"links": LINKS, "transceivers": [TEN, FORTY]} | fields
    question = scenario(TRAFFIC, policy={"lightpaths": "reconfigurable"} | (policy or {}), **fields)
    return audit(question, Plan(lightpaths=lightpaths, routes=routes, **(claims or {})))


def test_the_metrics_of_a_hand_worked_plan():
    found = verdict()
    assert found.passed
    expected = {
        "cost": 2 + 2.5 + 20, "transceivers": 6, "lightpaths": 3, "reconfigurations": 1,
        "wavelengths": 3, "channels": 4, "max_link_load": 2, "fibers": 3, "converters": 0,
        "hops": 36 / 30, "single_hop": 24 / 30, "congestion": 1, "carried": 15, "blocking": 0,
        "delay": (14 * 100 + 16 * 300) / 30 / 200, "routing_changes": 4, "throughput": 20,
    }  # fmt: skip
    assert {name: found.metrics[name] for name in expected} == pytest.approx(expected)


def test_a_converter_is_counted_and_paid_for():
    found = verdict(
        (*LIGHTPATHS[:2], lightpath("ABC", [1, 2], slots=[1])), converter=Converter(cost=0.5)
    )
    assert (found.passed, found.metrics["converters"], found.metrics["cost"]) == (True, 1, 25)


def one_more(entry):
    return {"lightpaths": (*LIGHTPATHS, entry)}


SPOILED = {
    "node": one_more(lightpath("AX", [1])),
    "transceiver": one_more(lightpath("AB", [1], "t100")),
    "slots": one_more(lightpath("AB", [1], slots=[2])),
    "route": one_more(Lightpath(source="A", target="B", transceiver="t10")),
    "link": one_more(lightpath("AC", [1])),
    "loop": one_more(lightpath("BABC", [3, 3, 3])),
    "reach": one_more(lightpath("CBA", [1, 1], "t40")),
    "fiber": one_more(lightpath("BA", [1], fiber=2)),
    "wavelength": one_more(lightpath("BA", [4])),
    "clash": one_more(lightpath("BC", [2])),
    "continuity": one_more(lightpath("CBA", [0, 1])),
    "guard": one_more(lightpath("AB", [3], "t40")) | {"guards": [Guard(first="t40", second="t10")]},
    "static": {"policy": {"lightpaths": "static"}},
    "symmetric": {"policy": {"symmetric": True}},
    "ports": {"ports": 1},
    "fixed": {"policy": {"routing": "fixed"}},
    "unsplittable": {"policy": {"flows": "unsplittable"}},
    "max_hops": {"policy": {"max_hops": 1}},
    "grooming": {"policy": {"grooming": False}},
    "capacity": {"policy": {"utilization": 0.99}},
    "demand": {"routes": ROUTES[1:]},
    "share": {"routes": (*ROUTES, route("BC", -0.5))},
    "path": {"routes": (Route(source="A", target="B", path=("B", "C")), *ROUTES[1:])},
    "require": {"requires": [condition("transceivers", "<", 6)]},
    "traffic_scale": {"claims": {"traffic_scale": 0.5}},
    "metric": {"claims": {"metrics": {"cost": 24}}},
    "bound": {"claims": {"objective": [Outcome(metric="transceivers", value=6, bound=7)]}},
    "status": {"claims": {"status": "optimal", "objective": [Outcome(metric="cost", bound=7)]}},
}


@pytest.mark.parametrize("rule", SPOILED)
def test_each_fault_is_reported_by_its_name_and_no_other(rule):
    assert {violation.rule for violation in verdict(**SPOILED[rule]).violations} == {rule}


def test_a_channel_can_be_shared_between_slots():
    assert verdict((*LIGHTPATHS, lightpath("BC", [2], slots=[0]))).passed


def test_the_smallest_traffic_still_needs_a_lightpath():
    found = audit(scenario([[0, 1e-12], [0, 0]]), Design(routes=[route("AB")]))
    assert [violation.rule for violation in found.violations] == ["capacity"]


@settings(max_examples=25)
@given(seed=st.integers(0, 10**6), name=st.sampled_from(list(POLICIES)), data=st.data())
def test_an_optimal_plan_cannot_lose_or_change_anything(seed, name, data):
    gbps = random_traffic(seed, nodes=3, slots=1, density=1) + 1 - np.eye(3)
    question = scenario(gbps, policy=POLICIES[name], solve={"strategy": "exact", "work_limit": 9})
    plan = compiler.solve(question)
    assert audit(question, plan).passed
    lightpaths, routes = (
        data.draw(st.permutations(part)) for part in (plan.lightpaths, plan.routes)
    )
    routes.sort(key=lambda entry: entry.share < 0.01)
    halved = routes[0].model_copy(update={"share": routes[0].share / 2})
    for spoiled in (
        Design(lightpaths=lightpaths[1:], routes=routes),
        Design(lightpaths=lightpaths, routes=routes[1:]),
        Design(lightpaths=lightpaths, routes=[halved, *routes[1:]]),
        Design(lightpaths=lightpaths, routes=[routes[0], *routes]),
        plan.model_copy(update={"lightpaths": (lightpaths[0], *lightpaths)}),
    ):
        assert not audit(question, spoiled).passed
