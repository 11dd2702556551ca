"""What reports and exports say of failures, backups and the slots that are given up."""

import csv
import json

import pytest

import wdmdsl
from tests.cli.driver import wdm, written
from tests.report.protected import NAME, protected
from tests.resilience.ring import RING, lightpath, route
from wdmdsl.formats.exports.export import export
from wdmdsl.ir import Outcome, Plan, Record
from wdmdsl.ir.plan import Comparison
from wdmdsl.report.facts import comparisons, failures
from wdmdsl.runs import report_of


def rows(table):
    return [[cell.text for cell in row] for row in table.rows]


def said(document):
    return " ".join(document.findings)


def test_the_answer_says_what_is_protected_and_what_is_not():
    scenario, plan = protected()
    document = report_of(scenario, plan).document
    for words in (
        "any one of 5 links, 5 nodes and 1 risk",
        f"Not protected: 1 of 2 services ({NAME})",
        "up to 2 Gbps when node B fails",
        "1 of 11 failures loses traffic that is not cut off",
    ):
        assert words in said(document)
    assert rows(document.tables["unprotected"]) == [[NAME, "5"]]
    assert rows(document.tables["excused"])[0] == ["D -- E", "E", "5", NAME]
    assert rows(document.tables["backups"])[0][2:] == [
        "",
        "A → B",
        "A → D → C → B",
        "300",
        "7",
        "D",
    ]


def test_the_bill_and_the_links_count_what_backups_share_once():
    scenario, plan = protected()
    tables = report_of(scenario, plan).document.tables
    bought = {item: quantity for item, quantity, _, _ in rows(tables["materials"])}
    assert (bought["Regenerator"], bought["Fibre C → B"]) == ("1", "1")
    assert {row[0]: row[2:4] for row in rows(tables["links"])}["A → D"] == ["0", "1"]


def test_exports_have_the_backups():
    scenario, plan = protected()
    files = export(scenario, plan, "csv") | export(scenario, plan, "gnpy")
    first = next(csv.DictReader(files["lightpaths.csv"].splitlines()))
    assert (first["backup_route"], first["backup_regenerators"]) == ("A > D > C > B", "D")
    requests = json.loads(files["gnpy-services.json"])["path-request"]
    assert [each["request-id"] for each in requests[4:]] == ["0 backup", "1 backup", "bank backup"]


def test_a_plan_that_was_not_made_to_survive_is_told_so_or_else_where_to_ask(monkeypatch):
    scenario = wdmdsl.loads(RING + "traffic { A -> B = 1 G, B -> C = 3 G }")
    plan = Plan(lightpaths=[lightpath("AB"), lightpath("BC")], routes=[route("AB"), route("BC")])
    assert "The worst is B -- C: 75%. `survive { }`" in said(report_of(scenario, plan).document)
    monkeypatch.setattr(failures, "_LONGEST_S", 0)
    report = report_of(scenario, plan)
    assert "0 of 4 failures. `wdm stress` tries them all" in said(report.document)
    assert 'id="failures"' in report.html()


def test_the_slots_that_are_given_up_have_their_overflow(tmp_path):
    text = RING + "traffic { A -> B = [4, 25, 8, 9] G }\npolicy { coverage = 50% }"
    plan = Plan(lightpaths=[lightpath("AB")], routes=[route("AB", slots=[0, 2])], uncovered=[1, 3])
    document = report_of(wdmdsl.loads(text), plan).document
    assert rows(document.tables["uncovered"]) == [
        ["2", "1", "25", "15", "60%"],
        ["4", "3", "9", "0", "0%"],
    ]
    assert "carrying 8 Gbps in the busiest of 2 covered slots" in said(document)
    out = wdm("check", written(tmp_path, text), written(tmp_path, plan.to_json(), "p.json")).out
    assert "Given up: 2 of 4 slots" in out


@pytest.mark.parametrize(
    ("without", "own", "other", "words"),
    [
        ("survive", (100, 90), (80, 70), ["costs 20 more, or 25%", "at least 10 and at most 30"]),
        ("survive", (100, 100), (80, 80), ["costs 20 more", "is proven to have cost 80"]),
        ("survive", (100, 75), (110, 70), ["no cost was found", "to be at most 30."]),
        ("survive", (100, 90), (None, 0), ["no plan without `survive` to compare with."]),
        ("coverage", (80, 70), (100, 95), ["last 50%", "20 more", "at least 15 and at most 30"]),
    ],
)
def test_a_comparison_keeps_what_is_found_apart_from_what_is_proven(without, own, other, words):
    scenario = wdmdsl.loads(RING + "traffic { A -> B = [1, 2] G }\npolicy { coverage = 50% }")
    plan = Plan(
        objective=[Outcome(metric="cost", value=own[0], bound=own[1])],
        comparisons=[Comparison(without=without, value=other[0], bound=other[1])],
    )
    (sentence,) = comparisons.findings(scenario, plan)
    assert [each for each in words if each not in sentence] == [], sentence


def test_a_comparison_that_was_made_for_another_scenario_is_left_out():
    scenario, plan = protected()
    plan = plan.model_copy(update={"comparisons": [Comparison(without="survive", value=1)]})
    assert "Surviving" not in said(report_of(scenario, plan).document)
    objective = [Outcome(metric="cost", value=wdmdsl.audit(scenario, plan).metrics["cost"])]
    update = {"run": Record(fingerprint=scenario.fingerprint), "objective": objective}
    assert "Surviving" in said(report_of(scenario, plan.model_copy(update=update)).document)
