"""The default engine and the published heuristics, on networks too large for brute force."""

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


LINE = """
topology { link A -- B, link B -- C }
fibers { wavelengths = 3 }
transceiver t { rate = 10 Gbps }
policy { lightpaths = reconfigurable, periodic = false }
"""


def test_greedy_fills_lightpaths_frees_them_and_takes_the_lowest_wavelength(tmp_path):
    text = LINE + "traffic { A -> C = [15, 5] Gbps, A -> B = [0, 12] Gbps }"
    _, plan = solved(text, tmp_path, strategy="greedy")
    found = {(e.target, e.hops[0].wavelength, e.slots) for e in plan.lightpaths}
    assert found == {("C", 0, None), ("C", 1, (0,)), ("B", 1, (1,)), ("B", 2, (1,))}
    assert plan.metrics["channel_changes"] == 3


def test_greedy_chains_lightpaths_where_no_wavelength_goes_through(tmp_path):
    text = f"""{LINE}traffic {{ A -> C = 5 Gbps }}
        existing {{
          pinned = true
          lightpath A -> B {{ wavelength = 0 }}, lightpath A -> B {{ wavelength = 1 }}
          lightpath B -> C {{ wavelength = 2 }}
          route B -> A {{ rate = 1 Gbps }}
        }}"""
    _, plan = solved(text, tmp_path, strategy="greedy")
    assert ([route.path for route in plan.routes], len(plan.lightpaths)) == ([("A", "B", "C")], 5)


def test_a_heuristic_that_fails_says_where(tmp_path):
    text = LINE + "traffic { A -> C = [5, 21] Gbps, A -> B = [0, 5] Gbps }"
    _, plan = solved(text, tmp_path, strategy="greedy")
    assert plan.status == "unknown"
    assert "no room for 1 Gbps from `A` to `C` in slot 2" in plan.reason


@pytest.mark.parametrize(
    ("gbps", "counts"), [("8, 9.5", [1, 2]), ("15, 6", [2, 2]), ("15, 3", [2, 1])]
)
def test_adaptive_follows_its_watermarks(tmp_path, gbps, counts):
    _, plan = solved(LINE + f"traffic {{ A -> C = [{gbps}] Gbps }}", tmp_path, strategy="adaptive")
    assert [
        sum(e.slots is None or slot in e.slots for e in plan.lightpaths) for slot in (0, 1)
    ] == counts


def test_the_default_engine_beats_both_heuristics_over_several_periods(tmp_path):
    text = """
        use std.internet2
        topology = internet2.topology
        fibers { wavelengths = 16, per_link = 4 }
        transceiver t { rate = 40 Gbps }
        traffic = uniform(20 Gbps, up_to = 150 Gbps, slots = 3, seed = 1)
        policy { lightpaths = reconfigurable, periodic = false }
        minimize channels + channel_changes"""
    ours, *theirs = (solved(text, tmp_path, strategy=s)[1] for s in ("auto", "greedy", "adaptive"))
    assert ours.objective[0].value < min(plan.objective[0].value for plan in theirs)


@pytest.mark.parametrize("strategy", ["three_step", "garf", "mixed_rate"])
def test_other_strategies_refuse_a_running_network(today, strategy):
    with pytest.raises(InputError, match="does not handle an existing network"):
        upgraded(today, "", strategy=strategy)
