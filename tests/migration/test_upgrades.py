"""A work order tells of all that moves and all that is down, on whichever link."""

import json

import pytest

import wdmdsl
from tests.cli.driver import wdm
from tests.report.ducts import DIRECT, NETWORK, TRAFFIC, over, planned, words
from wdmdsl.ir import Hop, Lightpath, Route
from wdmdsl.migration import Loss, Rerouted, work_orders
from wdmdsl.runs import report_of, save

CUT = "link Bonn -- Mainz { name = river, in_service = false }\n"
BANK = "service Bonn -- Mainz { name = bank, rate = 100 Gbps }\n"
SQUARE = "transceiver t { rate = 100 Gbps }\n"
SIDES = [Lightpath(source=a, target=b, transceiver="t") for a, b in ("AB", "BC", "AD", "DC")]


def running(*links):
    entries = (
        f"lightpath Bonn -- Mainz {{ transceiver = t100, links = [{link}], wavelength = 0 }}"
        for link in links
    )
    return f"existing {{ {', '.join(entries)} }}\n"


def route(path, share=1, slots=None):
    return Route(source=path[0], target=path[-1], path=[*path], share=share, slots=slots)


def only_order(scenario, plan):
    (order,) = work_orders(scenario.existing, plan, scenario)
    return order


def stored(folder, run):
    """The statement that starts from this run."""
    save(folder, *run)
    return f'existing = plan("{(folder / "plan.json").as_posix()}")\n'


def test_traffic_that_moves_over_the_same_lightpaths_is_a_step(tmp_path):
    demand = "traffic { A -> C = 10 Gbps }\ntopology { node A, node B, node C, node D }\n"
    today = stored(tmp_path / "old", planned(SQUARE + demand, SIDES, routes=[route("ABC")]))
    run = planned(SQUARE + demand + today, SIDES, routes=[route("ABC", 0.3), route("ADC", 0.7)])
    (step,) = only_order(*run).steps
    assert step.rerouted == (Rerouted(tuple("ABC"), tuple("ADC"), pytest.approx(7)),)
    assert "Reroute 7 Gbps of A → C; every lightpath stays in place." in words(*run)
    save(tmp_path / "new", *run)
    move = "of A → C, from A → B → C to A → D → C"
    assert f"7 Gbps {move}" in wdm("diff", tmp_path / "old", tmp_path / "new").out
    (tmp_path / "old/scenario.json").unlink()
    assert f"7 Gbps {move}" in wdm("diff", tmp_path / "old", tmp_path / "new").out
    (tmp_path / "new/scenario.json").unlink()
    assert f"70% {move}" in wdm("diff", tmp_path / "old", tmp_path / "new").out


def test_moves_between_periods_are_those_that_the_audit_counts():
    text = SQUARE + "traffic { slots = [a, b, c, d], A -> C = [10, 40, 20, 20] Gbps }\n"
    text += "topology { node A, node B, node C, node D }\npolicy { periodic = false }"
    routes = [route("ABC", 1, [0]), route("ABC", 0.5, [1]), route("ADC", 0.5, [1])]
    routes += [route("ADC", 1, [2]), route("ABC", 0.25, [3]), route("ADC", 0.75, [3])]
    scenario, plan = planned(text, SIDES, routes=routes)
    # Growth onto a second path and decline off the first are no moves.
    order = only_order(scenario, plan)
    assert (order.slot, order.rerouted) == ("d", [Rerouted(tuple("ADC"), tuple("ABC"), 5)])
    assert wdmdsl.audit(scenario, plan).metrics["routing_changes"] == 5
    assert "Reroute 5 Gbps of A → C for slot d;" in words(scenario, plan)


def test_without_todays_routes_the_order_does_not_claim_to_know_the_moves():
    text = SQUARE + "traffic { A -> C = 10 Gbps }\ntopology { node A, node B, node C, node D }\n"
    text += "existing { lightpath A -> B, lightpath B -> C, lightpath A -> D, lightpath D -> C }"
    assert "its moves cannot be listed" in words(*planned(text, SIDES, routes=[route("ABC")]))


def test_a_cut_takes_down_what_is_on_its_link_and_nothing_on_the_parallel_one(tmp_path):
    spare = "service Bonn -- Mainz { name = spare, rate = 40 Gbps }\n"
    text = NETWORK + BANK + spare
    before = planned(text, [*over("river", 0, "bank"), *over("rail", 0, "spare")])
    today = stored(tmp_path / "old", before)
    # With `river` cut, the fibre of `rail` is the first.
    lightpaths = [*over("rail", 1, "bank", fiber=0), *over("rail", 0, "spare", fiber=0)]
    run = planned(text + today + CUT, lightpaths)
    order = only_order(*run)
    assert (order.kept, order.lost, order.totals["set up"], order.totals["move"]) == (2, 2, 2, 0)
    assert [loss[:5] for loss in order.down] == [
        ("Bonn", "Mainz", "bank", 100, False),
        ("Mainz", "Bonn", "bank", 100, False),
    ]
    assert all(order.steps[k.restored_by - 1].new.ends == k[:2] for k in order.down)
    assert "200 Gbps in all: the service bank (100 Gbps each way)." in words(*run)
    assert "no step interrupts" not in words(*run)
    assert report_of(*run).document.tone == "warning"
    save(tmp_path / "new", *run)
    (told,) = json.loads(wdm("diff", tmp_path / "old", tmp_path / "new", "--json").out)["orders"]
    assert (told["kept"], told["down"]) == (2, [loss._asdict() for loss in order.down])
    assert [step["action"] for step in told["steps"]] == [step.action for step in order.steps]


@pytest.mark.parametrize(("gbps", "down"), [(150, [50]), (80, [])])
def test_the_lightpaths_that_are_left_carry_what_they_can(gbps, down):
    text = NETWORK + f"traffic {{ Bonn -> Mainz = {gbps} Gbps }}\n" + running("river", "rail") + CUT
    run = planned(text, [*over("rail", 0, fiber=0), *over("rail", 1, fiber=0)], routes=[DIRECT])
    assert [loss.gbps for loss in only_order(*run).down] == pytest.approx(down)
    assert "The outage has taken down 2 lightpaths." in words(*run)
    assert "taken to ride the fewest lightpaths" in words(*run)
    assert "no step interrupts" not in words(*run)


def test_groomed_demands_are_down_and_those_of_a_failed_node_stay_so():
    text = SQUARE + "topology { link A -- B, link B -- C, link A -- C }\n"
    text += """traffic { A -> C = 10 Gbps }
    existing {
      lightpath A -> B, lightpath B -> C
      route A -> C { via = [B], rate = 10 Gbps }, route A -> B { rate = 30 Gbps }
    }
    node B { in_service = false }
    """
    direct = Lightpath(source="A", target="C", transceiver="t", hops=[Hop(source="A", target="C")])
    run = planned(text, [direct], routes=[route("AC")])
    order = only_order(*run)
    assert order.steps[-1].action == "reroute"
    restored = Loss("A", "C", None, 10, restored_by=len(order.steps))
    assert order.down == (Loss("A", "B", None, 30), restored)
    assert "does not restore in full the demand A → B (30 Gbps)." in words(*run)


def test_a_service_that_no_running_lightpath_names_may_be_down():
    run = planned(NETWORK + BANK + running("river") + CUT, over("rail", 0, "bank", fiber=0))
    assert {(k.service, k.gbps, k.assumed) for k in only_order(*run).down} == {("bank", 100, True)}


def test_what_runs_and_is_left_out_is_not_passed_over(tmp_path):
    text = NETWORK + BANK + TRAFFIC + "maximize carried\n"
    before = planned(text, [*over("river", 0, "bank"), over("river", 1)[0]], routes=[DIRECT])
    half = DIRECT.model_copy(update={"share": 0.5})
    text += stored(tmp_path, before)
    said = words(*planned(text, over("river", 1)[:1], routes=[half], unplaced=["bank"]))
    assert "the service bank (100 Gbps each way) and the demand Bonn → Mainz (25 Gbps)." in said
    assert said.startswith("There is nothing to buy, but the plan does not carry everything.")
    assert "no step interrupts" not in said


def test_a_hop_that_does_not_name_its_link_is_the_same_hop():
    unnamed = over(None, 0, fiber=0)  # The fibre that is lit comes first.
    order = only_order(*planned(NETWORK + TRAFFIC + running("rail"), unnamed, routes=[DIRECT]))
    assert (order.kept, order.steps) == (2, ())


def test_a_lightpath_that_passes_to_a_service_is_no_optical_work():
    run = planned(NETWORK + BANK + running("river"), over("river", 0, "bank"))
    order = only_order(*run)
    assert ([step.action for step in order.steps], order.kept) == (["reassign"] * 2, 2)
    assert "(t100; wavelength 0), to the service bank" in wdmdsl.render(*run)


def test_a_services_lightpath_does_not_take_over_the_traffic_between_its_nodes():
    text = NETWORK + BANK + TRAFFIC + running("river")
    lightpaths = [*over("rail", 0, "bank"), over("river", 1)[0]]
    order = only_order(*planned(text, lightpaths, routes=[DIRECT]))
    assert not [step for step in order.steps if step.action == "move" and step.new.service]
    assert order.totals["set up"] >= 2
