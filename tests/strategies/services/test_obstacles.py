"""A service that cannot be placed is named, with its rule and with what would let it through."""

import pytest

import wdmdsl
from tests.cli.driver import wdm, written
from tests.optical_cases import solved

#: A ring of 100, 200 and 500 km, with a spur to D.
RING = """
topology {
  link A -- B { length = 100 km, risks = [bridge] }, link B -- C { length = 200 km }
  link A -- C { length = 500 km, name = coast }, link C -- D { length = 840 km }
  link D -> E { length = 10 km }
}
fibers { wavelengths = 2 }
transceiver t { rate = 100 Gbps }
"""
SHORT = "transceiver short { rate = 100 Gbps, reach = 250 km }\n"


def service(ends, name="bank", rules="", gbps=100):
    return f"service {ends} {{ name = {name}, rate = {gbps} Gbps\n{rules} }}\n"


def pair(ends, first="", second=""):
    return service(ends, "main", first) + service(ends, "bank", f"diverse_from = [main]\n{second}")


REASONS = {
    "`delay = 4 ms`, and 4.2 ms is the least possible": service("C -- D", rules="delay = 4 ms"),
    "2.5 ms is the least possible": service("A -- C", rules="delay = 2 ms, avoid = [bridge]"),
    "`avoid` of `C`; without that there is one of 1140 km": service("A -- D", rules="avoid = [C]"),
    "keeps its `strict`": service("A -- D", rules="via = [B], strict = true"),
    "keeps its `via`": service("A -- B", rules="via = [D]"),
    "with `split = true` it could take 4": service("A -- B", gbps=400),
    "keeps its `transceiver = short`": SHORT + service("A -- C", rules="transceiver = short"),
    "no links lead from `D` to `E` in both directions": service("D -- E"),
    "`diverse_from = [main]`: both need the link `C -- D`": pair("A -- D"),
    "without the `delay = 2 ms` of `main` they can part": pair("A -- C", *["delay = 2 ms"] * 2),
    "cannot all keep `diverse_from`": pair("A -- C")
    + service("A -- C", "third", "diverse_from = [main, bank]"),
    "within the wavelengths of": service("C -- D", rules="split = true", gbps=300),
    "within the ports at `A`": "node A { transmitters = 0 }\n" + service("A -- B"),
    "within `require cost <= 1`": "require cost <= 1\n" + service("A -- B"),
}


@pytest.mark.parametrize("strategy", ["exact", "search"])
@pytest.mark.parametrize("reason", REASONS)
def test_the_rule_that_stops_it_is_named(reason, strategy):
    plan = solved(wdmdsl.loads(RING + REASONS[reason]), strategy)
    assert plan.status == "infeasible"
    assert "`bank`" in plan.reason
    assert reason in plan.reason


@pytest.mark.parametrize(
    ("offer", "mend"), [("", "it needs regenerators"), ("regenerator {}", "is not enough")]
)
def test_a_route_beyond_reach_is_told_from_a_link_beyond_it(offer, mend):
    text = RING.replace("100 Gbps", "100 Gbps, reach = 250 km") + service("A -- D") + offer
    reason = solved(wdmdsl.loads(text)).reason
    assert "its shortest route is 1140 km, and the `reach` is 250 km" in reason
    assert reason.endswith(mend)


def test_the_least_delay_that_is_named_lets_it_through():
    text = RING.replace("840", "840.123") + service("C -- D", rules="delay = LIMIT ms")
    reason = solved(wdmdsl.loads(text.replace("LIMIT", "1"))).reason
    assert "4.201 ms is the least" in reason
    assert solved(wdmdsl.loads(text.replace("LIMIT", "4.201"))).found


def test_a_proof_exits_with_3_and_a_search_that_only_fails_with_4(tmp_path):
    """Round a one-way ring each two of three services meet, so two wavelengths do not do."""
    ring = "topology { link A -> B, link B -> C, link C -> A }\nfibers { wavelengths = 2 }\n"
    ring += "transceiver t { rate = 100 Gbps }\n"
    ring += service("A -> C", "s1") + service("B -> A", "s2") + service("C -> B", "s3")
    file = written(tmp_path, ring)
    assert wdm("run", file, "--out", tmp_path / "proof").status == 3
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("wdmdsl.strategies.exact.solve.optimize_if_small", lambda *_: None)
        ended = wdm("run", file, "--out", tmp_path, "--strategy", "search", "--work-limit", 0.1)
    assert ended.status == 4
    assert "free wavelengths was found for the service `s" in " ".join(ended.out.split())
