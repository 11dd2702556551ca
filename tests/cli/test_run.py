import json
import os
import pty
import select
import signal

import pytest

from tests.cli.driver import LINE, eventually, probed, started, wdm, with_probe, written
from wdmdsl import compiler
from wdmdsl.report.plan_report import PlanReport

FILES = ["plan.json", "report.html", "scenario.json"]


def run(folder, text, *flags):
    return wdm("run", written(folder, text), "--out", folder / "out", *flags)


def plan(folder):
    return json.loads((folder / "out/plan.json").read_text())


def test_a_run_writes_three_files_and_is_quiet_when_piped(tmp_path):
    status, out, err = run(tmp_path, LINE, "--strategy", "exact")
    assert (status, err) == (0, "")
    assert out.startswith("Buy 3 modules, at a cost of 3.")
    assert "proven optimal" in out
    assert "saves 33.3% against direct lightpaths" in out
    assert "\x1b" not in out
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == FILES
    assert wdm("check", tmp_path / "net.wdm", tmp_path / "out/plan.json").status == 0


def test_flags_reach_the_run_and_the_saved_scenario_repeats_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = ["--set", "long=5 Gbps", "--seed", 7, "--work-limit", 2, "--strategy", "exact"]
    assert run(tmp_path, LINE, *flags).status == 0
    first = plan(tmp_path)
    assert first["metrics"]["cost"] == 3
    record = [first["run"][key] for key in ("seed", "work_limit", "strategy", "overrides")]
    assert record == [7, 2, "exact", {"long": "5 Gbps"}]
    assert wdm("run", "out/scenario.json").status == 0
    again = json.loads((tmp_path / "out/scenario/plan.json").read_text())
    assert (again["lightpaths"], again["run"]["seed"]) == (first["lightpaths"], 7)


@pytest.mark.parametrize(
    ("statement", "status", "words"),
    [
        ("expect cost <= 2", 0, "passed the audit"),
        ("expect cost <= 1", 1, "The expectation cost <= 1 does not hold: it is 2."),
        ("require cost <= 1", 3, "proven infeasible"),
    ],
)
def test_exit_statuses(tmp_path, statement, status, words):
    ended = run(tmp_path, LINE + statement, "--strategy", "exact")
    assert ended.status == status
    assert words in ended.out
    assert plan(tmp_path)["status"] == ("infeasible" if status == 3 else "optimal")


def test_no_plan_is_not_called_infeasible_and_a_false_one_is_not_written(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(with_probe(tmp_path))
    status, _, err = run(tmp_path, LINE, "--strategy", "probe(cheat = true)")
    assert status == 1
    assert "`probe` is at fault: the design fails the audit: demand" in err
    assert not list((tmp_path / "out").iterdir())
    status, out, _ = run(tmp_path, LINE, "--strategy", "probe(idle = true)")
    assert (status, plan(tmp_path)["status"]) == (4, "unknown")
    assert "One may still exist" in out


def test_no_traffic_is_an_empty_optimal_plan(tmp_path):
    ended = run(tmp_path, "transceiver t { rate = 10 Gbps }\ntraffic { A -> B = 0 Gbps }")
    assert (ended.status, plan(tmp_path)["status"]) == (0, "optimal")
    assert "nothing to buy" in ended.out


@pytest.mark.parametrize(
    "flags",
    [
        ["--time-limit", "0"],
        ["--time-limit", "nan"],
        ["--work-limit", "inf"],
        ["--seed", "-1"],
        ["--seed", 2**70],
        ["--jobs", "0"],
        ["--set", "long"],
        ["--set", "lnog=1 Gbps"],
        ["--set", "long=3 km"],
        ["--strategy", "exatc"],
        ["--strategy", ""],
        ["--strategy", "exact("],
        ["--frobnicate"],
    ],
)
def test_bad_usage_is_refused_before_anything_is_written(tmp_path, flags):
    status, out, err = run(tmp_path, LINE, *flags)
    assert (status, out) == (2, "")
    assert "error" in err.lower()
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("obstacle", ["out", "out/plan.json/inside"])
def test_the_folder_is_checked_before_solving(tmp_path, monkeypatch, obstacle):
    (tmp_path / obstacle).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / obstacle).touch()
    monkeypatch.setattr(compiler, "solve", lambda *_, **__: pytest.fail("solved"), raising=False)
    status, _, err = run(tmp_path, LINE)
    assert status == 2
    assert "is in the way" in err


def test_a_full_disk_leaves_the_earlier_files(tmp_path, monkeypatch):
    run(tmp_path, LINE, "--strategy", "exact")
    before = {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()}

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    status, _, err = run(tmp_path, LINE, "--strategy", "exact", "--set", "long=9 Gbps")
    assert status == 2
    assert "No space left" in err
    assert {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()} == before


def test_a_bug_keeps_the_plan_and_shows_a_traceback_only_if_asked(tmp_path, monkeypatch):
    monkeypatch.setattr(PlanReport, "html", lambda self: 1 / 0)
    status, _, err = run(tmp_path, LINE, "--strategy", "exact")
    assert status == 70
    assert "ZeroDivisionError" in err
    assert "Traceback" not in err
    assert plan(tmp_path)["metrics"]["cost"] == 2
    monkeypatch.setenv("WDM_TRACEBACK", "1")
    assert "Traceback" in run(tmp_path, LINE, "--strategy", "exact").err


@pytest.mark.parametrize(
    ("number", "strategy"),
    [(signal.SIGINT, "probe"), (signal.SIGTERM, "probe"), (signal.SIGINT, "probe(idle = true)")],
)
def test_an_interrupt_writes_the_best_plan_so_far(tmp_path, number, strategy):
    (tmp_path / "wait-0").touch()
    arguments = ["run", written(tmp_path, LINE), "--strategy", strategy, "--out", tmp_path / "out"]
    with started(*arguments, "--time-limit", 600, path=with_probe(tmp_path)) as child:
        eventually(lambda: probed(tmp_path))
        os.killpg(child.pid, number)
        _, err = child.communicate()
    assert child.returncode == 130
    assert "Traceback" not in err
    if strategy == "probe":
        assert plan(tmp_path)["run"]["stopped_by"] == "interrupt"
        assert wdm("check", tmp_path / "net.wdm", tmp_path / "out/plan.json").status == 0
    else:
        assert not list((tmp_path / "out").iterdir())


def test_a_terminal_shows_progress_and_a_closed_pipe_changes_nothing(tmp_path):
    (tmp_path / "wait-0").touch()
    screen, terminal = pty.openpty()
    arguments = ["run", written(tmp_path, LINE), "--strategy", "probe", "--out", tmp_path / "out"]
    with started(*arguments, path=with_probe(tmp_path), stderr=terminal) as child:
        child.stdout.close()
        seen = bytearray()

        def shown():
            while select.select([screen], [], [], 0)[0]:
                seen.extend(os.read(screen, 4096))
            return bytes(seen)

        eventually(lambda: b"cost 8  bound 2  gap 75%" in shown())
        (tmp_path / "wait-0").unlink()
        eventually(lambda: shown() and child.poll() is not None)
    os.close(screen)
    os.close(terminal)
    assert child.returncode == 0
    assert b"Error" not in seen
