"""`greedy` and `adaptive`, on a line that can be followed by hand."""

import pytest

from wdmdsl import compiler, language

LINE = """
topology { link A -- B, link B -- C }
fibers { wavelengths = 3 }
transceiver t { rate = 10 Gbps }
policy { lightpaths = reconfigurable, periodic = false }
"""


def solved(text, strategy):
    scenario = compiler.configure(language.loads(text), strategy=strategy, work_limit=0.5)
    return compiler.solve(scenario)


def test_greedy_fills_lightpaths_frees_them_and_takes_the_lowest_wavelength():
    text = LINE + "traffic { A -> C = [15, 5] Gbps, A -> B = [0, 12] Gbps }"
    plan = solved(text, "greedy")
    found = {(e.target, e.hops[0].wavelength, e.slots) for e in plan.lightpaths}
    assert found == {("C", 0, None), ("C", 1, (0,)), ("B", 1, (1,)), ("B", 2, (1,))}
    assert plan.metrics["channel_changes"] == 3


def test_greedy_chains_lightpaths_where_no_wavelength_goes_through():
    text = f"""{LINE}traffic {{ A -> C = 5 Gbps }}
        existing {{
          pinned = true
          lightpath A -> B {{ wavelength = 0 }}, lightpath A -> B {{ wavelength = 1 }}
          lightpath B -> C {{ wavelength = 2 }}
          route B -> A {{ rate = 1 Gbps }}
        }}"""
    plan = solved(text, "greedy")
    assert ([route.path for route in plan.routes], len(plan.lightpaths)) == ([("A", "B", "C")], 5)


def test_a_heuristic_that_fails_says_where():
    text = LINE + "traffic { A -> C = [5, 21] Gbps, A -> B = [0, 5] Gbps }"
    plan = solved(text, "greedy")
    assert plan.status == "unknown"
    assert "no room for 1 Gbps from `A` to `C` in slot 2" in plan.reason


@pytest.mark.parametrize(
    ("gbps", "counts"), [("8, 9.5", [1, 2]), ("15, 6", [2, 2]), ("15, 3", [2, 1])]
)
def test_adaptive_follows_its_watermarks(gbps, counts):
    plan = solved(LINE + f"traffic {{ A -> C = [{gbps}] Gbps }}", "adaptive")
    assert [
        sum(e.slots is None or slot in e.slots for e in plan.lightpaths) for slot in (0, 1)
    ] == counts


def test_auto_beats_both_heuristics_over_several_periods():
    text = """
        use std.internet2
        topology = internet2.topology
        fibers { wavelengths = 16, per_link = 4 }
        transceiver t { rate = 40 Gbps }
        traffic = uniform(20 Gbps, up_to = 150 Gbps, slots = 3, seed = 1)
        policy { lightpaths = reconfigurable, periodic = false }
        minimize channels + channel_changes"""
    ours, *theirs = (solved(text, s) for s in ("auto", "greedy", "adaptive"))
    assert ours.objective[0].value < min(plan.objective[0].value for plan in theirs)
