"""The audit confirms rerouting and coverage from the plan alone, and names every spoiled rule."""

from itertools import pairwise

import numpy as np
import pytest

from tests.builders import both_ways, scenario
from wdmdsl.checker import audit
from wdmdsl.ir import Design, Hop, Lightpath, Node, Plan, Route, Service, Survive
from wdmdsl.ir.plan import Rerouting, Restoration


def ring(gbps=(8,), survive=None, risky=(), back=0, **fields):
    """A sends to B on a ring of four, with a spur from D to E."""
    matrices = np.zeros((len(gbps), 5, 5))
    matrices[:, 0, 1], matrices[:, 1, 0] = gbps, np.multiply(gbps, back)
    pairs = "AB", "BC", "CD", "DA", "DE"
    links = [k for p in pairs for k in both_ways((*p, 100), risks=["dam"] * (p in risky))]
    return scenario(matrices, links=links, survive=Survive(**(survive or {})), **fields)


def lit(*paths, **fields):
    hops = ([Hop(source=a, target=b) for a, b in pairwise(path)] for path in paths)
    return [
        Lightpath(
            source=own[0].source, target=own[-1].target, transceiver="t10", hops=own, **fields
        )
        for own in hops
    ]


def plan(*reroutings, lightpaths=("AB", "ADC", "CB"), usual=("AB",), **fields):
    """Each rerouting is its slots, and the share of each path when A -- B fails."""
    paths = sorted({path for _, shares in reroutings for path in shares})
    entries = [
        Rerouting(failure="A -- B", slots=slots, paths=map(paths.index, own), shares=own.values())
        for slots, own in reroutings
    ]
    defaults = {
        "lightpaths": lit(*lightpaths),
        "routes": [Route(source=path[0], target=path[-1], path=[*path]) for path in usual],
        "restoration": Restoration(paths=[[*path] for path in paths], reroutings=entries),
    }
    return Design(**defaults | fields)


def broken(question, design):
    return {each.rule for each in audit(question, design).violations}


GOOD = None, {"ACB": 1}
TWO_WAYS = "AB", "ADC", "CB", "AD", "DCB"
HALVES = {"ACB": 0.5, "ADB": 0.5}


def test_a_plan_that_survives_passes_and_is_stored_whole():
    stored = Plan.model_validate_json(Plan(**dict(plan(GOOD))).to_json())
    assert stored.restoration == plan(GOOD).restoration
    assert broken(ring(), stored) == set()


def test_lightpaths_side_by_side_on_other_routes_need_no_rerouting():
    assert broken(ring(), plan(lightpaths=("AB", "ADCB"))) == set()


def test_the_message_names_the_failure_and_the_figures():
    (found,) = audit(ring(), plan()).violations
    assert found.message == (
        "when A -- B fails, the lightpaths A -> B carry 8 Gbps, with room for 0, "
        "and the plan reroutes nothing"
    )


@pytest.mark.parametrize(
    ("question", "design", "rule"),
    [
        (ring(), plan((None, {"ACB": 0.9})), "survive"),
        (ring(), plan((None, {"ACB": 1.2})), "survive"),
        (ring(), plan(GOOD, lightpaths=("AB", "ABC", "CB")), "survive"),
        (ring((12,)), plan(GOOD, lightpaths=("AB", "AB", "ADC", "CB")), "survive"),
        (ring((8, 8)), plan(((0,), {"ACB": 1})), "survive"),
        (ring(risky=("AB", "CD")), plan(GOOD), "survive"),
        (ring(survive={"share": 0.5}), plan((None, {"ACB": 0.4})), "survive"),
        (ring(survive={"failures": ["nodes"]}), plan(usual=("ACB",)), "survive"),
        (
            ring(policy={"utilization": 0.5}),
            plan(GOOD, lightpaths=("AB", "AB", "ADC", "CB")),
            "survive",
        ),
        (ring(policy={"max_hops": 1}), plan(GOOD), "max_hops"),
        (ring(policy={"grooming": False}), plan(GOOD), "grooming"),
        (
            ring(policy={"flows": "unsplittable"}),
            plan((None, HALVES), lightpaths=TWO_WAYS),
            "unsplittable",
        ),
        (ring((9,), policy={"unit_gbps": 1}), plan((None, HALVES), lightpaths=TWO_WAYS), "unit"),
        (
            ring((8, 8), policy={"routing": "fixed"}),
            plan(((0,), {"ACB": 1}), ((1,), {"ADB": 1}), lightpaths=TWO_WAYS),
            "fixed",
        ),
        (ring((4,)), plan((None, {"ACACB": 1}), lightpaths=("AB", "ADC", "CB", "CDA")), "loop"),
        (ring(), plan((None, {"AXB": 1})), "node"),
        (ring(), plan(((3,), {"ACB": 1})), "slots"),
        (ring(), plan((None, {"ACB": 2, "ADB": -1})), "share"),
        (
            ring(),
            plan(
                restoration=Restoration(reroutings=[Rerouting(failure="x", paths=[0], shares=[1])])
            ),
            "path",
        ),
    ],
)
def test_a_spoiled_rule_is_named(question, design, rule):
    assert broken(question, design) == {rule}


@pytest.mark.parametrize(
    ("question", "design"),
    [
        (ring(), plan((None, HALVES), lightpaths=TWO_WAYS)),
        (ring(survive={"share": 0.5}), plan((None, {"ACB": 0.5}))),
        (ring(survive={"failures": ["nodes"]}), plan()),
        (ring((8, 8)), plan(((0,), {"ACB": 1}), ((1,), {"ADB": 1}), lightpaths=TWO_WAYS)),
        (ring((8, 0), policy={"routing": "fixed"}), plan(((0,), {"ACB": 1}))),
        (ring((8, 99), policy={"coverage": 0.5}), plan(GOOD, uncovered=[1])),
    ],
)
def test_what_the_rules_allow_passes(question, design):
    assert broken(question, design) == set()


def test_symmetric_routes_hold_after_a_failure():
    question = ring(back=1, policy={"symmetric": True, "symmetric_routes": True})
    fields = {"lightpaths": [way for k in TWO_WAYS for way in (k, k[::-1])], "usual": ("AB", "BA")}
    assert broken(question, plan((None, {"ACB": 1, "BCA": 1}), **fields)) == set()
    assert broken(question, plan((None, {"ACB": 1, "BDA": 1}), **fields)) == {"symmetric_routes"}


def test_the_lightpaths_of_a_service_carry_no_rerouted_traffic():
    own = Service(source="C", target="B", name="bank", rate_gbps=10, duplex=False)
    design = plan(GOOD).model_copy(
        update={"lightpaths": (*lit("AB", "ADC"), *lit("CB", service="bank"))}
    )
    assert broken(ring(services=[own]), design) == {"survive"}


@pytest.mark.parametrize(("cut_off", "rules"), [("refused", {"survive"}), ("excused", set())])
def test_what_is_cut_off_is_excused_only_on_request(cut_off, rules):
    gbps = np.zeros((5, 5))
    gbps[3, 4] = 5
    question = scenario(gbps, links=ring().links, survive=Survive(cut_off=cut_off))
    assert broken(question, plan(lightpaths=("DE",), usual=("DE",))) == rules


def test_a_node_falls_with_its_risk():
    nodes = [Node(name=name, risks=["dam"] * (name == "C")) for name in "ABCDE"]
    question = ring(survive={"failures": ["risks"]}, nodes=nodes)
    assert broken(question, plan(usual=("ACB",))) == {"survive"}
    assert broken(question, plan()) == set()


@pytest.mark.parametrize(
    ("coverage", "uncovered", "rules"),
    [
        (0.75, [2], set()),
        (0.75, [], {"capacity"}),
        (0.75, [1], {"capacity"}),
        (0.76, [2], {"coverage"}),
        (0.75, [1, 2], {"coverage"}),
        (0.5, [2, 2], {"slots"}),
        (0.5, [2, 4], {"slots"}),
    ],
)
def test_only_so_many_slots_are_given_up(coverage, uncovered, rules):
    gbps = np.array([8, 9, 30, 3])[:, None, None] * [[0, 1], [0, 0]]
    design = Design(
        lightpaths=[Lightpath(source="A", target="B", transceiver="t10")],
        routes=[Route(source="A", target="B", path=["A", "B"])],
        uncovered=uncovered,
    )
    verdict = audit(scenario(gbps, policy={"coverage": coverage}), design)
    assert {each.rule for each in verdict.violations} == rules
    assert rules or verdict.metrics["blocking"] == 0.6
