"""Services and parallel links in the report, in `wdm check` and in the exports."""

import csv
import json
import re

import networkx
import pytest

import wdmdsl
from tests.cli.driver import wdm, written
from tests.report.ducts import (
    DIRECT,
    NETWORK,
    PLACED,
    SERVICES,
    TRAFFIC,
    mixed,
    over,
    planned,
    words,
)
from tests.report.test_formats import texts
from wdmdsl.formats.exports.export import export
from wdmdsl.ir import Hop, Lightpath, Route, Verdict
from wdmdsl.report.facts.usage import Usage
from wdmdsl.runs import report_of


def rows(run, name):
    table = report_of(*run).document.tables[name]
    return [
        dict(zip(table.columns, (cell.text for cell in row), strict=True)) for row in table.rows
    ]


def test_the_table_of_services():
    bank, spare, video = rows(mixed(), "services")
    assert [*bank.values()][:7] == [
        "<b>bank",
        "100",
        "Bonn → Mainz [river]",
        "160",
        "0.8",
        "2",
        "t100",
    ]
    assert (spare["Route"], spare["Delay, ms"]) == ("Bonn → Mainz [rail]", "1.05")
    assert video["Route"] == "Bonn → Mainz [rail] → Trier, one way"
    assert (video["Wavelength"], video["Regenerated at"]) == ("1 > 0", "Mainz")
    assert "<b>bank" in texts(wdmdsl.render(*mixed()))


def test_a_split_service_and_a_way_back_that_differs_are_told():
    text = NETWORK + "service Bonn -- Mainz { name = s, rate = 200 Gbps, split = true }"
    lightpaths = [*over("river", 0, "s"), over("river", 1, "s")[0], over("river", 2, "s")[1]]
    (row,) = rows(planned(text, lightpaths), "services")
    assert (row["Type"], row["Wavelength"]) == ("2 × t100", "0, 1; back 0, 2")


def test_services_are_carried_but_are_no_room_for_traffic():
    assert "carrying 850 Gbps: 800 Gbps in 3 services and 50 Gbps of other" in words(*mixed())
    usage = Usage(*mixed())
    assert (usage.capacity.sum(), usage.utilization.max()) == (100, 0.5)


def test_services_alone_say_nothing_of_traffic():
    run = planned(NETWORK + SERVICES, PLACED)
    assert "carrying 800 Gbps in 3 services, counting each direction." in words(*run)
    assert "saves" not in words(*run)
    shown = texts(wdmdsl.render(*run))
    assert not {"Lightpaths by pair", "How full:", "Over time"} & set(shown)


def test_services_that_are_left_out_are_named():
    text = NETWORK + SERVICES + TRAFFIC + "maximize carried"
    half = DIRECT.model_copy(update={"share": 0.5})
    lightpaths = [*PLACED[:2], over("river", 1)[0]]
    run = planned(text, lightpaths, routes=[half], unplaced=["=spare", "video"])
    assert "carrying 50% of a traffic of 50 Gbps, and 200 Gbps in 1 service." in words(*run)
    assert "Not placed: 2 of 3 services (=spare and video)." in words(*run)
    assert [row["Ends"] for row in rows(run, "unplaced")] == ["Bonn – Mainz", "Bonn → Trier"]
    nothing = planned(text, [], unplaced=["<b>bank", "=spare", "video"])
    assert "Not placed: 3 of 3 services" in words(*nothing)


def test_parallel_links_have_their_own_rows_and_lines():
    loads = {row["Link"]: (row["Lightpaths"], row["Risks"]) for row in rows(mixed(), "links")}
    assert loads["Bonn → Mainz [river]"] == ("2", "bridge")
    assert loads["Mainz → Bonn [rail]"] == ("1", "")
    drawn = re.findall(r'd="([^"]+)"><title>(.+?): \d+ lightpath', wdmdsl.render(*mixed()))
    assert {name for _, name in drawn} == loads.keys()
    assert len({path for path, _ in drawn}) == len(loads) == 6


def test_the_link_that_is_cut_is_named():
    text = NETWORK + TRAFFIC + "link Bonn -- Mainz { name = river, in_service = false }"
    run = planned(text, over("rail", 0, fiber=0)[:1], routes=[DIRECT])
    assert "planned around: link Bonn – Mainz [river]." in words(*run)


@pytest.mark.parametrize(
    ("limit", "pointer"), [("delay <= 2 ms", "`max_delay`, is 4 ms"), ("hops <= 2", "`max_hops`")]
)
def test_a_limit_on_a_mean_says_so(limit, pointer):
    text = "topology { link A -> B { length = 60 km }, link A -> C { length = 800 km } }\n"
    text += "transceiver t { rate = 100 Gbps }\ntraffic { A -> B = 90 Gbps, A -> C = 1 Gbps }\n"
    lightpaths = [
        Lightpath(source="A", target=end, transceiver="t", hops=[Hop(source="A", target=end)])
        for end in "BC"
    ]
    routes = [Route(source="A", target=end, path=["A", end]) for end in "BC"]
    run = planned(f"{text}require {limit}", lightpaths, routes=routes)
    (row,) = rows(run, "conditions")
    for said in (row["Condition"], words(*run)):
        assert "the mean" in said
        assert pointer in said


def test_check_counts_services_and_pairs_of_nodes(tmp_path):
    path = written(tmp_path, NETWORK + SERVICES + TRAFFIC)
    plan = written(tmp_path, mixed()[1].to_json(), "plan.json")
    facts = json.loads(wdm("check", path, plan, "--json").out)
    assert (facts["links"], facts["services"], facts["peak_gbps"]) == (4, 3, 850)
    out = wdm("check", path, plan).out
    assert "4 links (6 with parallel ones), 1 slot, 3 services, 850 Gbps" in out
    assert "40,502.50 EUR" in out


def test_the_audits_notes_are_passed_on(tmp_path, monkeypatch):
    scenario, plan = mixed()
    noted = Verdict(metrics=wdmdsl.audit(scenario, plan).metrics, notes=["a figure differs"])
    monkeypatch.setattr("wdmdsl.checker.audit", lambda *_: noted)
    files = written(tmp_path, scenario.origin.text), written(tmp_path, plan.to_json(), "plan.json")
    assert "Note: a figure differs" in wdm("check", *files).out
    assert json.loads(wdm("check", *files, "--json").out)["audit"]["notes"] == ["a figure differs"]
    assert "A figure differs." in words(scenario, plan)


def test_tables_carry_links_risks_and_services():
    files = export(*mixed(), "csv")
    lightpaths, services, links = (
        list(csv.DictReader(files[f"{name}.csv"][1:].splitlines()))
        for name in ("lightpaths", "service_routes", "link_loads")
    )
    assert [(row["links"], row["service"]) for row in lightpaths[2:]] == [
        *[("rail", "'=spare")] * 2,
        ("rail > -", "video"),
        ("river", ""),
    ]
    video = services[2]
    assert (video["km"], video["delay_ms"], video["risks"]) == ("360", "1.8", "bridge; =tunnel")
    there = {row["name"]: row["km"] for row in links if row["source"] == "Bonn"}
    assert there == {"river": "160", "rail": "210"}


def test_graphs_keep_parallel_links_apart():
    files = export(*mixed(), "graphml")
    links = networkx.parse_graphml(files["links.graphml"])
    assert [(k["name"], k.get("risks"), k["lightpaths"]) for k in links["n1"]["n0"].values()] == [
        ("river", "bridge", 1),
        ("rail", None, 1),
    ]
    lightpaths = networkx.parse_graphml(files["lightpaths.graphml"]).edges(data="service")
    assert {service for *_, service in lightpaths} == {"<b>bank", "=spare", "video", None}


def test_gnpy_gets_each_parallel_link_and_each_service_by_name():
    network, asked = map(json.loads, export(*mixed(), "gnpy").values())
    km = {e["uid"]: e["params"]["length"] for e in network["elements"] if e["type"] == "Fiber"}
    assert (len(km), km["fiber (Mainz → Bonn) rail 0"]) == (6, 210)
    first_hops = {
        request["request-id"]: (hops[0]["num-unnum-hop"]["node-id"], request["bidirectional"])
        for request in asked["path-request"]
        for hops in request["explicit-route-objects"].values()
    }
    assert first_hops == {
        "<b>bank": ("booster (Bonn → Mainz) river 0", True),
        "=spare 2": ("booster (Bonn → Mainz) rail 0", False),
        "=spare 3": ("booster (Mainz → Bonn) rail 0", False),
        "video": ("booster (Bonn → Mainz) rail 0", False),
        "5": ("booster (Bonn → Mainz) river 0", False),
    }
