"""Wheels are built and installed with no network: dependencies come from this environment."""

import json
import os
import re
import subprocess
import sys
import sysconfig
import venv

import pytest

from tests.cli.driver import LINE, ROOT, written


def call(*command, cwd):
    clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    ended = subprocess.run(command, cwd=cwd, env=clean, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stdout + ended.stderr
    return ended.stdout


def install(project, home):
    wheels = home / "wheels" / project.name
    call(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", wheels, cwd=project)
    pip = [sys.executable, "-m", "pip", "--python", home / "bin/python", "install", "--quiet"]
    call(*pip, "--no-index", "--no-deps", "--no-compile", *wheels.iterdir(), cwd=home)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("environment")
    venv.create(home, symlinks=True)
    install(ROOT, home)
    # A folder that a .pth file adds has its own .pth files ignored, so the checkout stays unseen.
    (packages,) = home.glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return home


def test_the_wheel_runs_outside_the_checkout(home, tmp_path):
    where = call(home / "bin/python", "-c", "import wdmdsl; print(wdmdsl.__file__)", cwd=tmp_path)
    assert where.startswith(str(home))
    text = "use std.eon18\ntopology = eon18.topology\ntraffic = eon18.traffic\n"
    written(tmp_path, text + "transceiver t { rate = 10 Gbps }\npolicy { grooming = false }")
    assert "passed the audit" in call(home / "bin/wdm", "run", "net.wdm", cwd=tmp_path)
    assert "europe " in call(home / "bin/wdm", "examples", cwd=tmp_path)
    assert "Luxembourg" in (tmp_path / "out/net/report.html").read_text(encoding="utf-8")


def test_the_manuals_strategy_installs_as_a_package_and_runs_by_name(home, tmp_path):
    manual = (ROOT / "docs/python.md").read_text(encoding="utf-8").partition("## Your own")[2]
    project = tmp_path / "star"
    project.mkdir()
    for language, name in (("python", "wdm_star.py"), ("toml", "pyproject.toml")):
        written(project, re.search(f"```{language}\n(.*?)```", manual, re.DOTALL)[1], name)
    install(project, home)
    written(tmp_path, LINE)
    call(home / "bin/wdm", "run", "net.wdm", "--strategy", "star(spare = 0.05)", cwd=tmp_path)
    plan = json.loads((tmp_path / "out/net/plan.json").read_text())
    assert (plan["run"]["strategy"], plan["status"]) == ("star", "optimal")
    assert [one["source"] + one["target"] for one in plan["lightpaths"]] == ["AB", "BC"]
