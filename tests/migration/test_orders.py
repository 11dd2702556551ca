"""Work orders, replayed step by step."""

import json
import random
from collections import Counter

import pytest

import wdmdsl
from tests import reconfiguration_brute_force as brute_force
from tests.builders import both_ways, scenario
from tests.cli.driver import ROOT, wdm
from wdmdsl.ir import Carried, Converter, Existing, Guard, Plan, Running, Spare, Transceiver
from wdmdsl.migration import work_orders
from wdmdsl.runs import save

KINDS = [Transceiver(name="t10", rate_gbps=10), Transceiver(name="t40", rate_gbps=40)]


def ring(**fields):
    links = both_ways(*((a, b, 1) for a, b in ("AB", "BC", "CD", "DA")), wavelengths=3)
    return scenario([[0] * 4] * 4, links=links, transceivers=KINDS, **fields)


def too_close(first, second, guard):
    apart = guard * (first.transceiver != second.transceiver)
    return any(
        a[:3] == b[:3] and abs(a[3] - b[3]) <= apart
        for a in first.channels
        for b in second.channels
    )


def network(chance, candidates, guard, kept=()):
    up = list(kept)
    for lightpath in chance.sample(candidates, 25):
        lightpath = lightpath.model_copy(
            update={"transceiver": chance.choice(["t10", "t10", "t40"])}
        )
        if not any(too_close(lightpath, other, guard) for other in up):
            up.append(lightpath)
    return up


def order_between(old, new, base, spares=()):
    plan = Plan(lightpaths=[each.as_lightpath(on_links=True) for each in new])
    (order,) = work_orders(Existing(lightpaths=old, spares=spares), plan, base)
    return order


def capacity(up, ends):
    return sum(int(each.transceiver[1:]) for each in up if each.ends == ends)


@pytest.mark.parametrize("seed", range(60))
def test_no_step_uses_a_channel_or_a_port_twice_or_breaks_in_silence(seed):
    chance, guard = random.Random(seed), seed % 2
    guards = [Guard(first="t10", second="t40")] * guard
    base = ring(guards=guards, converter=Converter() if seed % 3 == 0 else None)
    candidates = list(brute_force.candidates(base))
    old = network(chance, candidates, guard)
    new = network(chance, candidates, guard, old[: seed % 4])
    order, up, rerouted = order_between(old, new, base), list(old), False
    stock = Counter(item for each in old for item in each.items())
    for number, step in enumerate(order.steps, 1):
        if step.purchase:
            stock += step.purchase.items
        if step.new:
            assert not any(too_close(step.new, other, guard) for other in up)
            up.append(step.new)
        assert Counter(item for each in up for item in each.items()) <= stock
        rerouted |= step.action == "reroute"
        if step.old:
            up.remove(step.old)
            short = capacity(up, step.old.ends) < capacity(old, step.old.ends)
            assert bool(step.wanted) == (short and not rerouted)
            assert not step.wanted or step.restored_by > number
    assert Counter(up) == Counter(new)
    needed = Counter(item for each in new for item in each.items())
    for step in order.steps:
        if step.purchase:
            assert not needed <= stock - step.purchase._replace(quantity=1).items


def direct(route, wave):
    return Running(route=[*route], transceiver="t10", fibers=[0], wavelengths=[wave])


def test_a_move_is_hitless_only_with_spare_ports():
    old, new = [direct("AB", 0)], [direct("AB", 1)]
    (broken,) = order_between(old, new, ring()).interruptions
    assert (broken.wanted, broken.restored_by) == ("a transmitter at A", 2)
    spares = [Spare(node=node, transceiver="t10", transmitters=1, receivers=1) for node in "AB"]
    order = order_between(old, new, ring(), spares)
    assert [step.action for step in order.steps] == ["move", "reroute"]


def test_a_sequence_installs_equipment_when_it_is_first_needed():
    base = scenario(
        [[[0, 0], [0, 0]]] * 3, policy={"lightpaths": "reconfigurable", "periodic": False}
    )
    lightpath = Running(route=("A", "B"), transceiver="t10")
    plan = Plan(
        slots=base.traffic.slots,
        lightpaths=[lightpath.as_lightpath(on_links=False, slots=up) for up in (None, (2,))],
    )
    second, third = work_orders(None, plan, base)
    assert (second.steps, third.slot, third.kept) == ((), "3", 1)
    assert third.steps[0].purchase == (2, "A", "modules", "t10", 1)


def test_the_command_the_report_and_the_export_tell_of_the_same_work(tmp_path):
    example = ROOT / "examples/sdh_upgrade_stm64.wdm"
    ended = wdm("run", example, "--strategy", "exact", "--out", tmp_path)
    assert "26 stay in place" in " ".join(ended.out.split())
    assert "Work order" in (tmp_path / "report.html").read_text(encoding="utf-8")
    old = ROOT / "examples/sdh_stm64.csv"
    (order,) = json.loads(wdm("diff", old, tmp_path / "plan.json", "--json").out)["orders"]
    added = len(json.loads((tmp_path / "plan.json").read_text(encoding="utf-8"))["lightpaths"]) - 26
    assert Counter(step["action"] for step in order["steps"])["set up"] == added > 0
    assert wdm("export", tmp_path).status == 0
    rows = (tmp_path / "work_order.csv").read_text(encoding="utf-8").splitlines()
    assert len(rows) == 1 + len(order["steps"])
    for same in ("plan.json", "lightpaths.csv"):
        assert wdm("diff", tmp_path / same, tmp_path).out.strip() == "No lightpath changes."
    assert wdm("diff", old, tmp_path / "scenario.json").status == 2


def test_a_lightpath_whose_traffic_is_unknown_is_not_taken_to_be_idle():
    old = [direct("AB", 0), direct("CD", 0)]
    plan = Plan(lightpaths=[each.as_lightpath(on_links=True) for each in (direct("AB", 1), old[1])])
    today = Existing(lightpaths=old, routes=[Carried(path=("C", "D"), rate_gbps=1)])
    for from_a_to_b, interruptions in ((5, 1), (0, 0)):
        gbps = [[0, from_a_to_b, 0, 0], [0] * 4, [0, 0, 0, 1], [0] * 4]
        base = scenario(gbps, links=ring().links, transceivers=KINDS)
        (order,) = work_orders(today, plan, base)
        assert len(order.interruptions) == interruptions


def growing(slots):
    """One lightpath, and a second from the last slot on. The plan does not name its slots."""
    policy = {"lightpaths": "reconfigurable", "periodic": False}
    lightpath = Running(route=("A", "B"), transceiver="t10")
    entries = [lightpath.as_lightpath(on_links=False, slots=up) for up in (None, (slots - 1,))]
    return scenario([[[0, 0], [0, 0]]] * slots, policy=policy), Plan(lightpaths=entries)


def test_a_long_sequence_is_exported_in_full_and_the_report_says_where_it_stops(tmp_path):
    save(tmp_path, *growing(60))
    assert "as far as slot 51" in " ".join(wdm("report", tmp_path, "-f", "text").out.split())
    assert wdm("export", tmp_path).status == 0
    assert "\n60,3,set up," in (tmp_path / "work_order.csv").read_text(encoding="utf-8")


def test_the_work_for_a_second_period_is_dated():
    assert "Set up 1 lightpath for slot 2; 1 stays" in wdmdsl.render(*growing(2))
