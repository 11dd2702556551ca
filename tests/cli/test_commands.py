import csv
import os
import re

import highspy
import pytest
import typer

import wdmdsl
from tests.cli.driver import LINE, ROOT, started, wdm, written
from wdmdsl.cli import app

COMMANDS = typer.main.get_command(app).commands


def test_version_and_bare_usage():
    assert wdm("--version")[:2] == (0, f"wdm {wdmdsl.__version__}\n")
    assert wdm().status == 2
    assert "Did you mean 'run'" in wdm("rnu").err


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_and_option_is_explained_in_the_help_and_the_manual(name):
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    assert f"`wdm {name}" in (ROOT / "docs/commands.md").read_text(encoding="utf-8")
    assert wdm(name, "--help").status == 0
    for parameter in COMMANDS[name].params:
        assert parameter.help
        assert all(flag in manual for flag in parameter.opts if flag.startswith("--"))


def test_the_shell_completes_options():
    asked = {"_WDM_COMPLETE": "complete_bash", "COMP_WORDS": "wdm run --wo", "COMP_CWORD": "2"}
    with started(env=os.environ | asked) as child:
        assert child.communicate()[0].split() == ["--work-limit"]


def test_compile_describes_the_problem_and_emits_a_model_with_its_optimum(tmp_path):
    model = tmp_path / "new/model.lp"
    status, out, _ = wdm("compile", written(tmp_path, LINE), "--emit", model)
    assert status == 0
    assert "static lightpaths" in out
    assert re.search(
        r"Strategy: +\w+\nWhy: .+\nSteps: +for cost: .+descent\nModel: +\d+ variables",
        out,
    )
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(model))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(2)
    assert wdm("compile", tmp_path / "net.wdm", "--emit", tmp_path / "model.txt").status == 2


def test_an_example_is_listed_and_copied_but_never_over_the_users_work(tmp_path):
    assert re.search(r"europe +The European backbone over one day.\n", wdm("examples").out)
    assert "did you mean `europe`" in wdm("examples", "europa").err
    mine = written(tmp_path, "# Mine.", "europe.wdm")
    assert wdm("examples", "europe", "--out", tmp_path).status == 2
    assert mine.read_text() == "# Mine."
    assert wdm("examples", "europe", "--out", tmp_path, "--force").status == 0
    assert mine.read_text() == (ROOT / "examples/europe.wdm").read_text()


def test_a_table_is_imported_planned_and_exported(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    written(tmp_path, "from,to,traffic\n=A,B,6000\nB,C,6000\n=A,C,3000\n", "t.csv")
    command = ["import", "t.csv", "--with", "unit = Mbps", "--out", "new/t.wdm"]
    assert wdm(*command).status == 0
    assert wdm(*command[:-2]).out.startswith('# Imported from "t.csv"')
    assert wdm(*command[:3], "unit = kbps", *command[4:]).status == 2
    assert wdm("run", "new/t.wdm", "--strategy", "exact").status == 0
    assert wdm("export", "out/t").status == 0

    def rows(name):
        return list(csv.DictReader((tmp_path / "out/t" / name).read_text("utf-8-sig").splitlines()))

    assert [row["source"] for row in rows("lightpaths.csv")] == ["'=A", "B"]
    assert sum(float(row["cost"]) for row in rows("materials.csv")) == 3
    written(tmp_path, "{}", "out/t/plan.json")
    assert wdm("export", "out/t", "--to", "graphml").status == 1
    assert not list(tmp_path.rglob("*.graphml"))


def test_formatting_keeps_links_and_modes_and_goes_on_past_a_broken_file(tmp_path):
    untidy = written(tmp_path, "param  x=1", "real.txt")
    untidy.chmod(0o640)
    (tmp_path / "link.wdm").symlink_to(untidy)
    assert wdm("fmt", tmp_path, "--check").status == 1
    assert untidy.read_text() == "param  x=1"
    broken = written(tmp_path, "param = {", "broken.wdm")
    assert wdm("fmt", tmp_path).status == 2
    assert (untidy.read_text(), broken.read_text()) == ("param x = 1\n", "param = {")
    assert untidy.stat().st_mode & 0o777 == 0o640
    assert wdm("fmt", tmp_path / "link.wdm", "--check")[:2] == (0, "")


def test_verify_prints_a_line_for_a_property_and_refuses_an_unknown_one():
    status, out, _ = wdm("verify", "--only", "lemma-2", "--cases", 3)
    assert status == 0
    assert "lemma-2" in out
    assert wdm("verify", "--only", "lemma-99").status == 2


@pytest.mark.parametrize("command", ["fmt", "report", "export", "examples europe --out", "diff x"])
def test_a_path_that_cannot_even_be_looked_at_is_bad_input(command):
    status, _, err = wdm(*command.split(), "x" * 300)
    assert (status, "too long" in err) == (2, True)


def test_importing_says_which_traffic_is_left_out(tmp_path):
    files = [written(tmp_path, f"from,to,gbps\nA,B,{n}", f"{n}.csv") for n in (1, 2)]
    _, out, err = wdm("import", *files)
    assert "A -> B = 2 Gbps" in out
    assert f"the traffic of `{files[0]}` is left out" in err
