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
    assert re.search(r"Strategy: +\w+\nWhy: .+\nModel: +\d+ variables", out)
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(model))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(2)
    assert wdm("compile", tmp_path / "net.wdm", "--emit", tmp_path / "model.txt").status == 2
