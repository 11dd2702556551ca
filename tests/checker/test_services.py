"""The audit counts services in a hand-worked plan, and rejects a spoiled one for each rule."""

from itertools import pairwise

import pytest

import wdmdsl
from wdmdsl.checker import audit
from wdmdsl.ir import Design, Hop, Lightpath, Route

#: Two ducts from A to B, and a way round by C and D. `river` and A -- C cross one bridge.
NETWORK = """
topology {
  link A -- B { name = river, length = 100 km, risks = [bridge] }
  link A -- B { name = rail, length = 300 km }
  link A -- C { length = 200 km, risks = [bridge] }
  link C -- B { length = 200 km }, link C -- D { length = 50 km }, link D -- B { length = 50 km }
  node A { risks = [power] }, node B, node C, node D { risks = [flood] }
}
transceiver t { rate = 100 Gbps }
transceiver half { rate = 50 Gbps }
"""


def lightpath(path, link=None, service="bank", kind="t", slots=None):
    hops = [
        Hop(source=a, target=b, link=link if a + b in "ABA" else None) for a, b in pairwise(path)
    ]
    ends = {"source": path[0], "target": path[-1]}
    return Lightpath(**ends, transceiver=kind, hops=hops, service=service, slots=slots)


def duplex(path, link=None, **fields):
    return [lightpath(path, link, **fields), lightpath(path[::-1], link, **fields)]


def verdict(lightpaths, rules="", more="", **fields):
    bank = f"service A -- B {{ name = bank, rate = 100 Gbps\n{rules} }}\n"
    return audit(wdmdsl.loads(NETWORK + bank + more), Design(lightpaths=lightpaths, **fields))


def broken(*arguments, **fields):
    return {violation.rule for violation in verdict(*arguments, **fields).violations}


RIVER, RAIL, HALVES = duplex("AB", "river"), duplex("AB", "rail"), duplex("ACB", kind="half")
#: The rules of the service, a plan that keeps them, one that does not, and the rule that it breaks.
SPOILED = {
    "missing": ("", RIVER, [], "service"),
    "other ends": ("", RIVER, [*RIVER, lightpath("AC")], "service route"),
    "one direction": ("", RIVER, RIVER[:1], "rate"),
    "too slow": ("", RIVER, HALVES, "rate"),
    "two routes": ("", RIVER, [RIVER[0], RAIL[1]], "route"),
    "unsplit": ("", RIVER, HALVES * 2, "split"),
    "split over routes": ("split = true", HALVES * 2, HALVES + duplex("AB", kind="half"), "route"),
    "split over types": ("split = true", HALVES * 2, HALVES + duplex("ACB"), "transceiver"),
    "type": ("transceiver = half, split = true", HALVES * 2, RIVER, "transceiver"),
    "via": ("via = [D]", duplex("ACDB"), duplex("ACB"), "via"),
    "strict": ("via = [C], strict = true", duplex("ACB"), duplex("ACDB"), "via"),
    "avoid a node": ("avoid = [C]", RIVER, duplex("ACB"), "avoid"),
    "avoid a link": ("avoid = [river]", RAIL, RIVER, "avoid"),
    "avoid a link's risk": ("avoid = [bridge]", RAIL, duplex("ACB"), "avoid"),
    "avoid a node's risk": ("avoid = [flood]", duplex("ACB"), duplex("ACDB"), "avoid"),
    "delay": ("delay = 1.5 ms", RAIL, duplex("ACB"), "delay"),
}


@pytest.mark.parametrize("name", SPOILED)
def test_each_rule_of_a_service_is_checked(name):
    rules, good, spoiled, faults = SPOILED[name]
    assert (broken(good, rules), broken(spoiled, rules)) == (set(), {*faults.split()})


def test_via_is_kept_in_order_and_avoid_holds_at_the_ends():
    assert broken(duplex("ACDB"), "via = [C, D]") == set()
    assert broken(duplex("ACDB"), "via = [D, C]") == {"via"}
    assert broken(RAIL, "avoid = [power]") == {"avoid"}


@pytest.mark.parametrize(
    ("own", "other", "diversity", "shared"),
    [
        (RIVER, ("AB", "rail"), "nodes", None),
        (RIVER, ("BA", "river"), "links", "the link A -- B"),
        (RIVER, ("ACB",), "links", "the risk `bridge`"),
        (duplex("ACB"), ("CD",), "links", None),
        (duplex("ACB"), ("CD",), "nodes", "the node `C`"),
        (duplex("ACDB"), ("BC",), "nodes", "the node `C`"),
        (RAIL, ("CAB", "river"), "links", "the risk `power`"),
    ],
)
def test_diverse_services_share_no_more_than_a_common_end(own, other, diversity, shared):
    spare = f"service {other[0][0]} -> {other[0][-1]} {{ name = spare, rate = 100 Gbps }}"
    rules = f"diverse_from = [spare], diversity = {diversity}"
    found = verdict([*own, lightpath(*other, service="spare")], rules, spare).violations
    expected = f"the service `bank` shares {shared} with `spare`"
    assert [each.message for each in found] == [expected] * bool(shared)


def test_a_service_is_up_in_every_slot_and_carries_no_traffic():
    traffic = "traffic { A -> B = [0, 5] Gbps }\npolicy { lightpaths = reconfigurable }"
    direct, own = [Route(source="A", target="B", path=["A", "B"])], lightpath("AB", service=None)
    assert broken([*RIVER, own], more=traffic, routes=direct) == set()
    assert broken(RIVER, more=traffic, routes=direct) == {"capacity"}
    assert broken([*duplex("AB", slots=[1]), own], more=traffic, routes=direct) == {"service"}


def test_one_is_left_out_only_where_that_is_allowed_and_said():
    most = "maximize carried"
    assert broken([], more=most, unplaced=["bank"]) == set()
    assert broken([], unplaced=["bank"]) == broken([], more=most) == {"service"}
    assert broken(RIVER, more=most, unplaced=["bank"]) == {"unplaced"}
    assert broken([*RIVER, lightpath("AC", service="nobody")]) == {"service"}


def test_services_count_in_volume_and_delay_but_not_in_the_metrics_of_grooming():
    more = "traffic { A -> D = 50 Gbps }\nservice C -> D { name = tv, rate = 50 Gbps }\n"
    found = verdict(
        [*RAIL, lightpath("AC", service=None), lightpath("CD", service=None)],
        more=more + "maximize carried",
        routes=[Route(source="A", target="D", path=["A", "C", "D"])],
        unplaced=["tv"],
    )
    expected = {
        "carried": 250, "blocking": 50 / 300, "delay": (200 * 1.5 + 50 * 1.25) / 250,
        "max_delay": 1.5, "hops": 2, "single_hop": 0, "congestion": 0.5, "throughput": 50,
        "transceivers": 8, "modules": 2 + 1 + 1 + 1,
    }  # fmt: skip
    assert found.passed
    assert {name: found.metrics[name] for name in expected} == pytest.approx(expected)
