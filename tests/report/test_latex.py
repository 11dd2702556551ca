import re
import shutil
import subprocess
import warnings
from dataclasses import replace

import pytest

import wdmdsl
from tests.report.worked import worked
from wdmdsl.report.document import Document, present, table
from wdmdsl.report.render import paging
from wdmdsl.report.render.templating import as_text

PROOF = "182 lightpaths must reach `C` over the links `B -> C` and `D -> C`"
SIGNS = """<a> "b" {c} [d] 5%_e ~^\\|`&$# --*"""
STEPS = [
    [n, "tear down", " → ".join(["Frankfurt am Main"] * (2 + n % 7)), f"stops{n} " * (n % 9)]
    for n in range(1, 300)
]
AWKWARD = present(
    steps=table("Work order", ["Step", "Do", "What", "Note"], STEPS, note="These are the first."),
    tall=table("Tall", ["Rule", "Why"], [["one", " ".join(f"word{n}" for n in range(900))]]),
    links=table("Links", ["Link", "km"], [[f"A → B{n}", n] for n in range(66)], ["Total", 9]),
    words=table("W" * 90, ["m" * 70, "Signs", "Name"], [["W" * 150, SIGNS, "Łódź Nürnberg"]] * 3),
    wide=table(
        "Wide",
        ["Node", *(f"type{n} transmitters" for n in range(24))],
        [[f"node{row}", *(1000 + 24 * row + n for n in range(24))] for row in range(40)],
    ),
    alike=table("Alike", [f"reconfigurations{n}" for n in range(9)], [[1] * 9] * 2, [2] * 9),
)


@pytest.mark.parametrize("options", ["a4paper", "letterpaper,12pt"])
def test_awkward_tables_stay_on_the_page(tmp_path, options):
    if not shutil.which("pdflatex"):
        warnings.warn("the LaTeX output was not compiled: install pdflatex", stacklevel=1)
        pytest.skip("pdflatex is not installed")
    tables = as_text(Document("A title", "Buy.", "good", tables=AWKWARD), "latex")
    tables += wdmdsl.render(*worked(), "latex").replace("東京", "")
    (tmp_path / "tables.tex").write_text(tables, encoding="utf-8")
    main = (
        rf"\documentclass[{options}]{{article}}\begin{{document}}\input{{tables}}\end{{document}}"
    )
    (tmp_path / "main.tex").write_text(main)
    command = ["pdflatex", "-interaction=nonstopmode", "main"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
    log = (tmp_path / "main.log").read_text(errors="replace")
    assert not re.findall("^(?:!|Overfull|LaTeX Warning: Float|Missing char).*", log, re.MULTILINE)
    assert done.returncode == 0


@pytest.mark.parametrize("name", AWKWARD)
def test_parts_hold_all_that_the_table_does(name):
    whole, found = AWKWARD[name], {}
    parts = list(paging.parts(whole))
    for part in parts:
        for column, title in enumerate(part.heading):
            cells = found.setdefault(title, {}).setdefault(tuple(part.heading), [])
            cells += [row[column] for row in [*part.rows, part.total] if row]
    for column, title in enumerate(whole.columns):
        expected = "".join(row[column].text for row in [*whole.rows, whole.total] if row)
        assert {"".join(c).replace(" ", "") for c in found[title].values()} == {
            expected.replace(" ", "")
        }
    assert "".join(part.note for part in parts) == whole.note


def test_columns_that_are_continued_keep_what_names_their_rows():
    for name, key in (("wide", "Node"), ("alike", "Row")):
        headings = {tuple(part.heading) for part in paging.parts(AWKWARD[name])}
        assert len(headings) > 1
        assert {heading[0] for heading in headings} == {key}


def test_what_a_proof_quotes_is_typeset_unless_a_name_has_a_backtick():
    scenario, plan = worked()
    stage = plan.objective[0].model_copy(update={"proof": PROOF})
    plan = plan.model_copy(update={"objective": (stage,)})
    for format, arrow in (("latex", r"$\rightarrow$"), ("markdown", "→"), ("html", "→")):
        assert f"\u2018B {arrow} C\u2019" in wdmdsl.render(scenario, plan, format)
    assert "`B -> C`" in wdmdsl.render(scenario, plan, "text")
    typed = Document("", "", "good", [PROOF])
    assert typed.typeset().findings == [PROOF]
    assert "`" not in replace(typed, backticks_are_ours=True).typeset().findings[0]
