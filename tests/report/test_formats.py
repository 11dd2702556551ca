import json
import re
from html.parser import HTMLParser

import pytest
from markdown_it import MarkdownIt

import wdmdsl
from tests.cli.driver import ROOT, wdm, written
from tests.report.worked import NAMES, worked
from wdmdsl.runs import save

SCENARIO, PLAN = worked()


def texts(html):
    found = []
    parser = HTMLParser()
    parser.handle_data = found.append
    parser.feed(html)
    return found


def rows(name, tmp_path):
    template = written(tmp_path, f"{{{{ tables.{name}.rows | tojson }}}}", "rows.txt")
    return json.loads(wdmdsl.render(SCENARIO, PLAN, template=template))


@pytest.fixture
def folder(tmp_path):
    save(tmp_path, SCENARIO, PLAN)
    return tmp_path


def test_the_answer_is_in_words():
    text = " ".join(wdmdsl.render(SCENARIO, PLAN, "text").split())
    assert text.startswith("Buy 7 modules and 1 converter, and light 1 fibre, at a cost of 20.5.")
    assert "at half a module, and is 14." in text
    assert "at most 57.2% from optimal: no plan can cost less than 6." in text  # 57.14, upward.
    assert "counting ports" in text
    assert "saves" not in text


def test_the_bill_of_materials_has_whole_modules(tmp_path):
    """No node both sends and receives with one type, so each half is a module."""
    assert rows("materials", tmp_path) == [
        ["slow module, 10 Gbps", "5", "1", "5"],
        ["fast module, 40 Gbps", "2", "4", "8"],
        ["Converter", "1", "0.5", "0.5"],
        [f"Fibre {NAMES[2]} → {NAMES[3]}", "1", "7", "7"],
    ]


def test_equipment_by_node_shares_ports_between_slots(tmp_path):
    assert rows("nodes", tmp_path)[4] == [NAMES[4], "1", "0", "0", "0", "0"]


def test_names_come_out_as_typed():
    assert set(NAMES) <= set(texts(wdmdsl.render(SCENARIO, PLAN)))
    markdown = MarkdownIt("commonmark").enable("table")
    assert set(NAMES) <= set(texts(markdown.render(wdmdsl.render(SCENARIO, PLAN, "markdown"))))
    assert f"Fibre {NAMES[2]} → {NAMES[3]}" in wdmdsl.render(SCENARIO, PLAN, "text")
    latex = wdmdsl.render(SCENARIO, PLAN, "latex")
    escaped = [r"\textless{}/script\textgreater{}", r"\{\{x\}\}", r"R\&D 東京", "{[}bold{]}"]
    assert all(f"{name} & " in latex for name in [*escaped, r"50\%\_off"])


def test_the_command_renders_each_format(folder):
    first = (folder / "report.html").read_bytes()
    (folder / "report.html").unlink()
    assert wdm("report", folder).status == 0
    assert (folder / "report.html").read_bytes() == first
    assert "| Item | Quantity |" in wdm("report", folder, "--format", "markdown").out
    assert wdm("report", folder, "--out", folder / "tables.tex").status == 0
    assert r"\begin{tabular}{lrrr}" in (folder / "tables.tex").read_text(encoding="utf-8")
    assert wdm("report", folder / "absent").status == 2


def test_a_plan_that_was_edited_is_not_called_audited(folder):
    plan = json.loads((folder / "plan.json").read_text(encoding="utf-8"))
    del plan["lightpaths"][0]
    (folder / "plan.json").write_text(json.dumps(plan))
    assert wdm("report", folder).status == 1
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "failed the audit" in page
    assert "passed the audit" not in page


def test_a_bound_for_another_scenario_is_not_shown():
    looser = SCENARIO.model_copy(
        update={"policy": SCENARIO.policy.model_copy(update={"max_hops": 9})}
    )
    text = wdmdsl.render(looser, PLAN, "text")
    assert "No bound on cost is proven" in text
    assert "counting ports" not in text


def test_the_manuals_template_works(folder):
    manual = (ROOT / "docs/reports.md").read_text(encoding="utf-8")
    template = written(folder, re.search(r"```jinja\n(.*?)```", manual, re.DOTALL)[1], "order.txt")
    out = wdm("report", folder, "--template", template).out
    assert "at a cost of 20.5.\n5 x slow module, 10 Gbps\n" in out


def test_a_template_for_html_escapes(folder):
    template = written(folder, "{{ scenario.nodes[0].name }}", "mine.html.jinja")
    assert wdm("report", folder, "--template", template).out == "&lt;/script&gt;"


@pytest.mark.parametrize(
    "line",
    [
        "{{ plan.__class__.__mro__ }}",
        "{{ scenario.traffic.gbps.tofile('written') }}",
        "{% include 'plan.json' %}",
        "{{ plan.metrics.clear() }}",
        "{{ palm }}",
        "{{ 1 / 0 }}",
        "{% if %}",
    ],
)
def test_a_template_is_sandboxed_and_its_errors_are_located(folder, line):
    template = written(folder, f"Fine.\n{line}\n", "mine.txt")
    status, out, err = wdm("report", folder, "--template", template)
    assert (status, out) == (2, "")
    assert err.startswith(f"{template}:2:1: error")
