"""Upgrades of running networks that are too large for brute force."""

from collections import Counter

import pytest

from tests.cli.driver import ROOT
from wdmdsl import compiler, language
from wdmdsl.ir import InputError, Running
from wdmdsl.report.output import scenario_text

NETWORK = """
use std.internet2
topology = internet2.topology
fibers { wavelengths = 80 }
transceiver t { rate = 10 Gbps }
"""
TRAFFIC = "traffic = internet2.traffic | normalize(total = 400 Gbps)"


def solved(text, folder, **settings):
    (folder / "s.wdm").write_text(text, encoding="utf-8")
    scenario = compiler.configure(language.load(folder / "s.wdm"), **{"work_limit": 0.5} | settings)
    return scenario, compiler.solve(scenario)


def lightpaths(plan):
    return Counter(map(Running.of, plan.lightpaths))


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    folder = tmp_path_factory.mktemp("today")
    scenario, plan = solved(NETWORK + TRAFFIC, folder)
    (folder / "plan.json").write_text(plan.to_json(), encoding="utf-8")
    (folder / "scenario.json").write_text(scenario_text(scenario), encoding="utf-8")
    return folder, lightpaths(plan)


def upgraded(today, rest, existing="", **settings):
    text = f'{NETWORK}existing = plan("plan.json") {existing}\n{TRAFFIC}{rest}'
    return solved(text, today[0], **settings)[1]


@pytest.mark.parametrize("goal", ["cost", "channel_changes then cost", "routing_changes"])
def test_unchanged_traffic_changes_nothing(today, goal):
    plan = upgraded(today, f"\nminimize {goal}")
    changes = ("cost", "channel_changes", "reconfigurations", "routing_changes")
    assert (plan.status, [plan.metrics[name] for name in changes]) == ("optimal", [0] * 4)


def test_growth_leaves_the_running_lightpaths_in_place(today):
    plan = upgraded(today, " | scale(1.8)\nminimize channel_changes then cost")
    assert today[1] < lightpaths(plan)
    assert 0 < plan.objective[0].bound <= plan.objective[0].value


@pytest.mark.parametrize(
    "rest",
    [
        "minimize transceivers",
        "minimize wavelengths",
        "policy { flows = unsplittable }",
        "policy { grooming = false }",
        "policy { unit = 2.5 Gbps }",
        "maximize throughput",
        "maximize carried\nrequire cost <= 2",
        "transceiver big { rate = 40 Gbps, cost = 2 }\nguard t -- big\nconverter { cost = 0.1 }",
    ],
)
def test_pinned_lightpaths_stay_whatever_is_asked(today, rest):
    plan = upgraded(today, f" | scale(1.3)\n{rest}", "{ pinned = true }", work_limit=0.2)
    assert plan.found
    assert today[1] <= lightpaths(plan)


def test_only_what_an_outage_takes_down_has_to_go(today):
    outage = "\nlink Chicago -- NewYork { in_service = false }\nminimize channel_changes"
    cut = {"Chicago", "NewYork"}
    lost = Counter(r for r in today[1] if any({*channel[:2]} == cut for channel in r.channels))
    plan = upgraded(today, outage)
    assert lost
    assert today[1] - lightpaths(plan) >= lost
    assert (today[1] - lightpaths(plan)).total() <= lost.total() + 4


@pytest.mark.parametrize("growth", ["0%", "80%"])
@pytest.mark.parametrize("line", [64, 16])
def test_the_sdh_study_keeps_what_runs(line, growth):
    file = ROOT / f"examples/sdh_upgrade_stm{line}.wdm"
    scenario = language.load(file, overrides={"growth": growth})
    plan = compiler.solve(compiler.configure(scenario, work_limit=0.5))
    assert Counter(scenario.existing.lightpaths) <= lightpaths(plan)
    assert (plan.metrics["channel_changes"] == 0) == (growth == "0%")


@pytest.mark.parametrize("strategy", ["three_step", "garf", "mixed_rate"])
def test_other_strategies_refuse_a_running_network(today, strategy):
    with pytest.raises(InputError, match="does not handle an existing network"):
        upgraded(today, "", strategy=strategy)
