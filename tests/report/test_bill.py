"""The bill, against figures worked by hand and against the audit."""

import csv
import io
import random
import zipfile

import pytest
from python_calamine import CalamineWorkbook

import wdmdsl
from tests import builders
from tests.cli.driver import wdm
from tests.report.ducts import DIRECT, NETWORK, VIDEO, mixed, over, planned, words
from tests.report.worked import worked
from wdmdsl.ir import Existing, Lightpath, Plan, Route, Spare
from wdmdsl.report.document import table
from wdmdsl.report.facts.bill import Bill
from wdmdsl.report.render.workbook import workbook
from wdmdsl.report.wording import measure
from wdmdsl.runs import save

BOTH_WAYS = [DIRECT, Route(source="Mainz", target="Bonn", path=["Mainz", "Bonn"])]


def exported(folder, name):
    return list(csv.DictReader((folder / name).read_text("utf-8-sig").splitlines()))


def sheets(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_a_duplex_circuit_is_two_modules_in_the_users_currency():
    run = planned(
        NETWORK + "traffic { Bonn -- Mainz = 90 Gbps }", over("rail", 0), routes=BOTH_WAYS
    )
    text = words(*run)
    assert text.startswith("Buy 2 modules, at a cost of 9,001 EUR.")
    assert "t100 module, 100 Gbps 2 4,500.50 9,001" in text
    assert "half a module" not in text
    for format in ("html", "latex", "markdown"):
        assert "Unit price, EUR" in wdmdsl.render(*run, format)


def test_where_whole_modules_cost_more_both_sums_are_given():
    text = words(*mixed())
    assert text.startswith("Buy 8 modules and 1 regenerator, at a cost of 56,003 EUR.")
    assert "Whole modules bring the bill to 56,003 EUR" in text
    assert "at half a module, and is 40,502.50 EUR." in text
    assert "t400 regenerator, 400 Gbps 1 7,000 7,000" in text


@pytest.mark.parametrize(
    ("metric", "value", "shown"),
    [("cost", 1234567.89, "1,234,567.89 USD"), ("2 * hops", 3, "3"), ("modules", 3, "3")],
)
def test_only_money_has_a_currency_and_it_keeps_its_cents(metric, value, shown):
    assert measure(metric, value, currency="USD") == shown


def test_each_thing_is_ordered_in_the_period_that_first_needs_it(tmp_path):
    text = (
        NETWORK.replace("wavelengths = 8", "wavelengths = 8, cost = 100 EUR")
        + """
    traffic { slots = [y1, y2, y3, y4], Bonn -- Mainz = [90, 120, 80, 220] Gbps }
    policy { lightpaths = reconfigurable, periodic = false }
    existing { lightpath Bonn -- Mainz { transceiver = t100, links = [river], wavelength = 0 } }
    """
    )
    later = [*over("river", 1, slots=(1, 3)), *over("rail", 0, slots=(3,))]
    run = planned(text, [*over("river", 0), *later], routes=BOTH_WAYS)
    assert "9,001 EUR in period y2 and 9,201 EUR in period y4." in words(*run)
    save(tmp_path, *run)
    assert wdm("export", tmp_path).status == 0
    bill = exported(tmp_path, "bill.csv")
    assert [(row["period"], row["site"], row["item"], row["cost"]) for row in bill] == [
        ("y2", "Bonn", "t100 module, 100 Gbps", "4500.5"),
        ("y2", "Mainz", "t100 module, 100 Gbps", "4500.5"),
        ("y4", "Bonn", "t100 module, 100 Gbps", "4500.5"),
        ("y4", "Bonn", "Fibre Bonn → Mainz [rail]", "100"),
        ("y4", "Mainz", "t100 module, 100 Gbps", "4500.5"),
        ("y4", "Mainz", "Fibre Mainz → Bonn [rail]", "100"),
    ]
    assert {row["currency"] for row in bill} == {"EUR"}
    steps = exported(tmp_path, "work_order.csv")
    assert [(s["slot"], s["what"]) for s in steps if s["action"] in ("install", "light")] == [
        ("y2", "1 module (t100) at Bonn"),
        ("y2", "1 module (t100) at Mainz"),
        ("y4", "1 module (t100) at Bonn"),
        ("y4", "1 module (t100) at Mainz"),
        ("y4", "fibre 1 of Bonn → Mainz [rail]"),
        ("y4", "fibre 1 of Mainz → Bonn [rail]"),
    ]
    book = sheets((tmp_path / "bill.xlsx").read_bytes())
    assert book["Bill of materials"][:2] == [
        ["Item", "Quantity", "Unit price, EUR", "Cost, EUR"],
        ["t100 module, 100 Gbps", 4, 4500.5, 18002],
    ]
    assert book["Cost by period"][1:] == [["y2", 9001], ["y4", 9201], ["Total", 18202]]
    assert len(book["Bill by period and site"]) == len(bill) + 2


@pytest.mark.parametrize("seed", range(20))
def test_the_bill_is_the_audits_modules_less_the_spare_ones(seed):
    chance, names = random.Random(seed), "ABC"
    spare = {name: chance.randrange(3) for name in names}
    spares = [
        Spare(node=k, transceiver="t10", transmitters=n, receivers=n) for k, n in spare.items()
    ]
    policy = {"lightpaths": "reconfigurable", "periodic": seed % 2 == 0}
    scenario = builders.scenario(
        [[[0] * 3] * 3] * 3, policy=policy, existing=Existing(spares=spares)
    )
    # Every spare is in use in the first slot.
    pairs = [(a, b, (0,)) for a in names for b in names if a != b]
    pairs += [(*chance.sample(names, 2), chance.sample(range(3), 2)) for _ in range(9)]
    plan = Plan(
        lightpaths=[Lightpath(source=a, target=b, transceiver="t10", slots=s) for a, b, s in pairs]
    )
    bill, metrics = Bill(scenario, plan), wdmdsl.audit(scenario, plan).metrics
    assert bill.quantity("module") == metrics["modules"] - sum(spare.values())
    assert bill.total >= metrics["cost"]
    assert sum(bill.by_period.values()) == (0 if scenario.policy.periodic else bill.total)


def test_all_but_the_modules_costs_what_the_audit_says():
    scenario, plan = worked()
    optics = sum(line.cost for line in Bill(scenario, plan).lines if line.noun != "module")
    assert optics == plan.metrics["cost"] - 6.5


def test_shared_regenerators_are_ordered_with_the_types_that_they_serve():
    text = NETWORK + "service Bonn -> Trier { name = video, rate = 100 Gbps }"
    scenario, plan = planned(text, [VIDEO.model_copy(update={"transceiver": "t100"})])
    items = [(n.site, n.item) for n in Bill(scenario, plan).lines if n.noun == "regenerator"]
    assert items == [("Mainz", "Regenerator for t100")]


def test_names_stay_text_in_a_workbook():
    names = ["=1+1", "{=A1}", "+49", "007", "http://a.example", "<r><t>x</t></r>", "R&D 東京"]
    content = workbook([table("Sites", ["Site", "Count"], [[name, 2] for name in names])])
    assert sheets(content)["Sites"][1:] == [[name, 2] for name in names]
    sheet = zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")
    assert b"<f" not in sheet
    assert b"hyperlink" not in sheet


def test_a_bill_with_nothing_on_it_is_exported_too(tmp_path):
    save(tmp_path, builders.scenario([[0, 0], [0, 0]]), Plan())
    assert wdm("export", tmp_path).status == 0
    assert exported(tmp_path, "bill.csv") == []
    (rows,) = sheets((tmp_path / "bill.xlsx").read_bytes()).values()
    assert rows[1] == ["There is nothing to buy."]
