"""`existing`, outages and units in the language."""

import json
from collections import Counter

import pytest

from tests.cli.driver import wdm
from wdmdsl import language
from wdmdsl.ir import InputError, Item, Running, Scenario

NETWORK = """
topology {
  link A -- B { length = 100 km }, link B -- C { length = 100 km }, link A -- C { length = 400 km }
}
fibers { wavelengths = 4, per_link = 2, cost = 5 }
transceiver t { rate = 10 Gbps, reach = 450 km }
traffic { A -> C = 4 Gbps, B -> C = 3 Gbps }
"""
THROUGH_B = Running(route=("A", "B", "C"), transceiver="t", fibers=(0, 0), wavelengths=(2, 2))


def load(folder, text, **files):
    for name, content in files.items():
        (folder / name.replace("_", ".")).write_text(content, encoding="utf-8")
    (folder / "s.wdm").write_text(text, encoding="utf-8")
    return language.load(folder / "s.wdm")


def refusal(folder, text, **files):
    with pytest.raises(InputError) as caught:
        load(folder, text, **files)
    return caught.value.diagnostics[0]


def test_a_block_is_read_and_written_back(tmp_path):
    scenario = load(
        tmp_path,
        NETWORK
        + """converter {}
        existing {
          lightpath A -- C { via = [B], wavelength = [1, 3], fiber = [1, 0] }
          pin C -> A
          route A -> C { rate = 2 Gbps }
          spare B { receivers = 2 }
        }
        link A -> C { in_service = false }""",
    )
    there, back = scenario.existing.lightpaths
    assert there.channels == [("A", "B", 1, 1), ("B", "C", 0, 3)]
    assert back.channels == [("C", "B", 0, 3), ("B", "A", 1, 1)]
    assert (there.pinned, back.pinned) == (False, True)
    assert scenario.existing.installed()[Item("B", "converters")] == 2
    assert scenario.existing.installed()[Item("B", "receivers", "t")] == 2
    assert [link.lit for link in scenario.links] == [2, 2, 1, 1, 0]
    assert language.loads(language.to_text(scenario)) == scenario
    assert Scenario.model_validate_json(scenario.model_dump_json()) == scenario


@pytest.mark.parametrize(
    "table",
    [
        "source,target,route,wavelength\nA,C,A > B > C,2\n",
        "\ufeffRunning today\n\nFrom;To;Via;Channel;Fibre;Gbps\r\nA;C;B;2;0;10,0\r\n",
        "source\ttarget\tpath\twavelengths\ttype\tpinned\nA\tC\tA-B-C\t2 > 2\tt\tno\n",
    ],
)
def test_tables_as_planners_keep_them(tmp_path, table):
    scenario = load(tmp_path, NETWORK + 'existing = plan("now.csv")', now_csv=table)
    assert scenario.existing.lightpaths == (THROUGH_B,)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("A,D,,0,", "`D`, which is not in the topology"),
        ("A,C,A > B,0,", "a route from `A` to `C`"),
        ("A,C,A > B > C,1550.12,", "counted from 0"),
        ("A,C,A > B > C,4,", "wavelength 4 of `A -> B`, which has 4"),
        ("A,B,,2,", "shares wavelength 2 of fibre 0 on `A -> B` with `A -> C`"),
        ("A,B,,,", "needs a wavelength"),
        ("A,C,A > B > C,0 > 1,", "changes wavelength at `B`"),
        ("A,C,A > B > C,0 > 1 > 2,", "2 hops and 3 wavelengths"),
        ("A,B,A > C > B,0,", "goes 500 km"),
        ("A,B,,0,t40", "unknown transceiver `t40`"),
        ("A,A,,0,", "visits a node twice"),
    ],
)
def test_a_faulty_row_is_pointed_at(tmp_path, row, words):
    table = f"source,target,route,wavelength,transceiver\nA,C,A > B > C,2,\n{row}\n"
    found = refusal(tmp_path, NETWORK + 'existing = plan("now.csv")', now_csv=table)
    assert words in found.message
    assert (found.span.file.endswith("now.csv"), found.span.line) == (True, 3)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("existing { pin A -> B }", "no lightpath runs from `A` to `B`"),
        ("lightpath A -> B", "cannot stand here"),
        ("existing = 3", "expected a running network"),
        ("existing { lightpath A -> B { wavelength = -1 } }", "numbered from 0"),
        ("existing { spare Z { converters = 1 } }", "`Z`"),
        (
            "existing { lightpath A -> B { wavelength = 0 }, pin A -> B }\n"
            "node B { in_service = false }",
            "is pinned, and needs something that is out of service",
        ),
        (
            "existing { lightpath A -> B { wavelength = 0 } }\npolicy { symmetric = true }",
            "has no twin",
        ),
        ("policy { unit = 3 Gbps }", "3.33333 units"),
        ("policy { unit = 1 Gbps }\nmaximize throughput", "leaves no whole units"),
        ("policy { symmetric_routes = true }", "need symmetric lightpaths"),
        ("policy { symmetric = true, symmetric_routes = true }", "as much traffic"),
        ("node A { in_service = false }\nnode B { in_service = false }", "every link is out"),
    ],
)
def test_contradictions_are_refused(tmp_path, text, words):
    found = refusal(tmp_path, NETWORK + text)
    assert words in found.message
    assert found.span.file.endswith("s.wdm")


def test_taking_out_a_link_that_is_not_there_is_an_error(tmp_path):
    text = "topology { link A -- B, link B -- C }\nlink A -- C { in_service = false }"
    assert "no link `A -> C` to take out" in refusal(tmp_path, text).message


def test_a_node_that_is_down_takes_its_links_and_traffic_with_it(tmp_path):
    scenario = load(tmp_path, NETWORK + "node B { in_service = false }")
    assert {(link.source, link.target) for link in scenario.links} == {("A", "C"), ("C", "A")}
    assert scenario.traffic.peak_gbps == 4
    assert "its 3 Gbps are not carried" in scenario.origin.remarks[0].message


def test_demands_are_rounded_up_to_whole_units(tmp_path):
    scenario = load(tmp_path, NETWORK + "policy { unit = 2 Gbps }")
    assert scenario.traffic.gbps[0, :2, 2].tolist() == [4, 4]


GROWING = """
transceiver t { rate = 10 Gbps }
traffic { slots = [first, second, third], A -> B = [25, 5, 38] Gbps }
policy { lightpaths = reconfigurable, periodic = false }
minimize cost
"""


def test_a_plan_gives_one_slot_and_what_was_bought_until_then(tmp_path):
    def up(*slots):
        return {"source": "A", "target": "B", "transceiver": "t", "slots": slots}

    plan = {
        "slots": ["first", "second", "third"],
        "lightpaths": [up(0, 1, 2), up(0, 2), up(0, 2), up(2)],
        "routes": [{"source": "A", "target": "B", "path": ["A", "B"]}],
    }
    text = GROWING + 'existing = plan("plan.json", slot = second)'
    existing = load(tmp_path, text, plan_json=json.dumps(plan)).existing
    assert len(existing.lightpaths) == 1
    ports = {Item("A", "transmitters", "t"): 3, Item("B", "receivers", "t"): 3}
    assert existing.installed() == Counter(ports)
    assert existing.routes[0].rate_gbps == 25
    assert "no slot `secnd`" in refusal(tmp_path, text.replace("= second)", "= secnd)")).message

    plan["lightpaths"][1]["target"] = "Z"
    text = GROWING + 'existing = plan("plan.json")'
    found = refusal(tmp_path, text, plan_json=json.dumps(plan, indent=1))
    assert found.span.line == json.dumps(plan, indent=1).split('"Z"')[0].count("\n") - 1


def test_the_scenario_beside_a_plan_hands_on_traffic_and_idle_equipment(tmp_path):
    load(tmp_path, GROWING + "existing { spare B { transmitters = 7 } }")
    assert wdm("run", tmp_path / "s.wdm", "--out", tmp_path / "old").status == 0
    existing = load(tmp_path, GROWING + 'existing = plan("old/plan.json")').existing
    assert existing.routes[0].rate_gbps == 38
    assert existing.installed()[Item("B", "transmitters", "t")] == 7

    before = (tmp_path / "old/plan.json").read_bytes()
    ended = wdm("run", tmp_path / "s.wdm", "--out", tmp_path / "old")
    assert (ended.status, (tmp_path / "old/plan.json").read_bytes()) == (2, before)
    faster = GROWING.replace("10 Gbps", "40 Gbps") + 'existing = plan("old/plan.json")'
    assert "runs at 10 Gbps" in refusal(tmp_path, faster).message
