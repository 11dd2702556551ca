"""The audit counts backups right, and names every way of spoiling one."""

import numpy as np
import pytest

from tests.builders import TEN, both_ways, scenario
from wdmdsl.checker import audit
from wdmdsl.checker.quality import signals
from wdmdsl.ir import (
    Converter,
    Design,
    Guard,
    Hop,
    Lightpath,
    Link,
    Node,
    Quality,
    Regenerator,
    Service,
    Survive,
)

#: A ring of four with a chord from A to C, and a spur to E.
PAIRS = "AB", "BC", "CD", "DA", "AC", "DE"


def network(by="shared", *, slots=1, waves=4, km=100, risky=(), survive=None, **fields):
    links = [
        link
        for pair in PAIRS
        for link in both_ways((*pair, km), wavelengths=waves, risks=["duct"] * (pair in risky))
    ]
    block = Survive(by=by, **(survive or {})) if by else None
    return scenario(np.zeros((slots, 5, 5)), **{"links": links, "survive": block} | fields)


def hops(path, waves):
    waves = waves if isinstance(waves, list) else [waves] * len(path)
    return [
        Hop(source=a, target=b, fiber=None if w is None else 0, wavelength=w)
        for a, b, w in zip(path, path[1:], waves, strict=False)
    ]


def protected(path, backup, wave=0, spare=1, **fields):
    return Lightpath(
        source=path[0],
        target=path[-1],
        transceiver="t10",
        hops=hops(path, wave),
        backup=hops(backup, spare) if backup else None,
        **fields,
    )


def verdict(question, *lightpaths):
    return audit(question, Design(lightpaths=lightpaths))


def broken(question, *lightpaths):
    return {found.rule for found in verdict(question, *lightpaths).violations}


#: Their backups meet from A to C.
TWO = protected("AB", "ACB"), protected("AD", "ACD")
OFFER = {"regenerator": Regenerator(cost=5), "converter": Converter(cost=3)}


def test_a_shared_channel_counts_once_and_delay_is_that_of_the_working_route():
    found = verdict(network(), *TWO)
    assert found.passed
    expected = {"channels": 5, "wavelengths": 2, "max_link_load": 1, "fibers": 5, "lightpaths": 2}
    assert {name: found.metrics[name] for name in expected} == expected
    service = Service(
        source="A", target="B", duplex=False, name="s", rate_gbps=10, survive="dedicated"
    )
    own = verdict(network(None, services=[service]), protected("AB", "ACB", service="s"))
    assert (own.passed, own.metrics["max_delay"], own.metrics["channels"]) == (True, 0.5, 3)


@pytest.mark.parametrize(
    ("by", "risky", "devices"),
    [("shared", (), 1), ("shared", ("AB", "DA"), 2), ("dedicated", (), 2)],
)
def test_devices_and_load_are_the_most_that_one_failure_calls_on(by, risky, devices):
    pairs = ("AB", "ACB", [1, 2]), ("AD", "ACD", [2, 1])
    converted = [protected(path, backup, 0, waves) for path, backup, waves in pairs]
    found = verdict(network(by, risky=risky, **OFFER), *converted).metrics
    assert (found["converters"], found["cost"]) == (devices, 2 + 3 * devices)
    bare = [protected(*pair[:2], None, None, backup_regenerators=["C"]) for pair in pairs]
    found = verdict(network(by, risky=risky, waves=None, regenerator=Regenerator()), *bare)
    assert found.passed
    assert (found.metrics["regenerators"], found.metrics["max_link_load"]) == (devices, devices)


def test_a_backup_that_no_failure_calls_on_still_needs_its_regenerator():
    question = network(survive={"failures": ["risks"]}, **OFFER)
    found = verdict(question, protected("AB", "ACB", backup_regenerators=["C"]))
    assert (found.passed, found.metrics["regenerators"]) == (True, 1)


def services(**fields):
    fields = {"duplex": False, "survive": "dedicated"} | fields
    return {
        "by": None,
        "services": [Service(source="A", target="B", name="s", rate_gbps=10, **fields)],
    }


NODES = {"survive": {"failures": ["nodes"]}}
SHORT = [TEN.model_copy(update={"reach_km": 150})]
OF_SERVICE = protected("AB", "ACB", service="s")
SPOILED = [
    ("backup", {}, [protected("AB", None)]),
    ("backup", services(), [protected("AB", None, service="s")]),
    ("backup", {"by": None}, [protected("AB", None, backup_regenerators=["C"])]),
    ("backup", {}, [protected("AB", "AB")]),
    ("backup", {"by": None}, [protected("AB", "AB")]),
    ("backup", {}, [protected("ABCD", "ACD")]),
    ("backup", {"risky": ("AB", "AC")}, [TWO[0]]),
    ("backup", NODES, [protected("BCD", "BACD")]),
    ("backup", {}, [protected("ADE", "ACDE")]),
    ("node", {}, [protected("AB", "AXB")]),
    ("route", {}, [protected("AB", "AC")]),
    ("link", {}, [protected("AB", "ADB")]),
    ("loop", {}, [protected("AB", "ADACB")]),
    ("wavelength", {}, [protected("AB", "ACB", spare=4)]),
    ("fiber", {}, [protected("AB", "ACB", spare=None)]),
    ("continuity", {}, [protected("AB", "ACB", spare=[1, 2])]),
    ("reach", {"transceivers": SHORT}, [TWO[0]]),
    ("regenerator", {}, [protected("AB", "ACB", backup_regenerators=["C"])]),
    ("regenerator", OFFER, [protected("AB", "ACB", backup_regenerators=["D"])]),
    ("clash", {"by": "dedicated"}, TWO),
    ("clash", {"by": None}, TWO),
    ("clash", {"risky": ("AB", "DA")}, TWO),
    ("clash", {}, [TWO[0], protected("AB", "ACB", wave=2)]),
    ("clash", {}, [TWO[0], protected("AC", "ADC", wave=1)]),
    ("clash", NODES, [protected("AB", "AB", spare=0)]),
    ("clash", services() | {"by": "shared"}, [OF_SERVICE, TWO[1]]),
    ("guard", {"guards": [Guard(first="t10", second="t10")]}, [TWO[0], protected("AC", "ADC")]),
    ("quality", {"km": 3000, "quality": Quality()}, [TWO[0]]),
    ("symmetric", {"policy": {"symmetric": True}}, [TWO[0], protected("BA", "BCDA")]),
    ("backup", services(duplex=True), [OF_SERVICE, protected("BA", "BCDA", service="s")]),
    ("avoid", services(avoid=["C"]), [OF_SERVICE]),
    ("avoid", services(avoid=["duct"]) | {"risky": ("AC",)}, [OF_SERVICE]),
    ("delay", services(delay_ms=0.6), [OF_SERVICE]),
]


@pytest.mark.parametrize(("rule", "fields", "lightpaths"), SPOILED)
def test_a_spoiled_backup_breaks_its_rule(rule, fields, lightpaths):
    assert broken(network(**fields), *lightpaths) == {rule}


VALID = [
    ({"survive": {"cut_off": "excused"}}, [protected("ADE", "ACDE")]),
    # The failure of A, or of the spur, takes both lightpaths and calls on neither backup.
    (NODES, TWO),
    (
        {"survive": {"cut_off": "excused"}},
        [protected("ADE", "ACDE"), protected("CDE", "CADE", wave=2)],
    ),
    ({"guards": [Guard(first="t10", second="t10")]}, [TWO[0], protected("AD", "ACD", spare=2)]),
    (
        {"by": "dedicated", "slots": 2, "policy": {"lightpaths": "reconfigurable"}},
        [protected("AB", "ACB", slots=[0]), protected("AD", "ACD", slots=[1])],
    ),
    ({"transceivers": SHORT} | OFFER, [protected("AB", "ACB", backup_regenerators=["C"])]),
    (services(strict=True), [OF_SERVICE]),
    ({"policy": {"symmetric": True}}, [TWO[0], protected("BA", "BCA")]),
]


@pytest.mark.parametrize(("fields", "lightpaths"), VALID)
def test_what_the_rules_allow(fields, lightpaths):
    assert not broken(network(**fields), *lightpaths)


def test_a_parallel_link_protects_its_neighbour_and_a_risk_joins_nodes():
    links = [Link(source="A", target="B", name=name, wavelengths=1) for name in ("river", "rail")]
    question = scenario(np.zeros((2, 2)), links=links, survive=Survive(by="dedicated"))
    by_fiber = [[Hop(source="A", target="B", fiber=fiber, wavelength=0)] for fiber in (0, 1)]
    entry = Lightpath(source="A", target="B", transceiver="t10", hops=by_fiber[0])
    assert not broken(question, entry.model_copy(update={"backup": by_fiber[1]}))
    assert broken(question, entry.model_copy(update={"backup": by_fiber[0]})) == {"backup", "clash"}
    nodes = [Node(name=name, risks=["flood"] * (name in "BD")) for name in "ABCDE"]
    assert broken(network(nodes=nodes), protected("ABC", "ADC")) == {"backup"}


def test_a_shared_backup_disturbs_only_after_a_failure_that_calls_on_it():
    beside = Design(lightpaths=[TWO[0], protected("AD", "ACD", wave=3, spare=2)])
    shared, dedicated, together = (
        signals(network(by, km=600, risky=risky, quality=Quality()), beside)[0].q_db
        for by, risky in (("shared", ()), ("dedicated", ()), ("shared", ("AB", "DA")))
    )
    assert shared > dedicated == pytest.approx(together)


def test_a_backup_that_moves_changes_channels_and_sets_nothing_up():
    question = network(slots=2, policy={"lightpaths": "reconfigurable"})
    moved = protected("AB", "ACB", slots=[0]), protected("AB", "ACB", spare=2, slots=[1])
    found = verdict(question, *moved).metrics
    assert (found["reconfigurations"], found["channel_changes"]) == (0, 8)
