"""Where the objective says nothing, lightpaths come up late and wavelengths are packed."""

import pytest

import wdmdsl
from tests.optical_cases import solved
from wdmdsl.ir import Design, Hop, Lightpath, Route
from wdmdsl.report.facts.bill import Bill
from wdmdsl.strategies.construction.tidying import tidy
from wdmdsl.strategies.runtime.run import Run

LINE = """
topology { link A -- B { length = 50 km }, link B -- C { length = 50 km } }
fibers { wavelengths = 80 }
transceiver t { rate = 100 Gbps }
"""
PERIODS = "policy { lightpaths = reconfigurable, periodic = false }\n"


def tidied(text, *wavelengths):
    """The wavelength and the slots of each lightpath from A to B that is left."""
    ends, run = {"source": "A", "target": "B"}, Run(wdmdsl.loads(LINE + text))
    hops = (Hop(**ends, fiber=0, wavelength=wavelength) for wavelength in wavelengths)
    lightpaths = [Lightpath(**ends, transceiver="t", hops=[hop]) for hop in hops]
    run.offer(Design(lightpaths=lightpaths, routes=[Route(**ends, path=["A", "B"])]))
    tidy(run)
    return [(each.hops[0].wavelength, each.slots) for each in run.ledger.best.build().lightpaths]


@pytest.mark.parametrize("strategy", ["exact", "search"])
def test_the_only_lightpath_takes_the_first_wavelength(strategy):
    plan = solved(wdmdsl.loads(LINE + "traffic { A -> C = 80 Gbps }"), strategy)
    assert [hop.wavelength for each in plan.lightpaths for hop in each.hops] == [0, 0]


@pytest.mark.parametrize("strategy", ["exact", "search"])
def test_growth_is_bought_in_the_periods_that_need_it(strategy):
    text = "traffic { A -- B = [90, 130, 170, 210] Gbps }\n"
    text += "existing { lightpath A -- B { wavelength = 5, pinned = true } }\n"
    question = wdmdsl.loads(LINE.replace("80", "6") + text + PERIODS)
    assert Bill(question, solved(question, strategy)).by_period == {"2": 2, "4": 2}


def test_packing_keeps_guards_and_leaves_what_runs():
    text = "traffic { A -> B = 300 Gbps }\nguard t -- t { channels = 1 }\n"
    text += "existing { lightpath A -> B { wavelength = 2 } }"
    assert tidied(text, 2, 40, 79) == [(2, None), (0, None), (4, None)]


def test_a_lightpath_that_is_never_needed_goes():
    assert tidied("traffic { A -> B = 100 Gbps }", 7, 9) == [(0, None)]


@pytest.mark.parametrize(
    ("text", "slots"),
    [
        (PERIODS, (1,)),
        ("policy { periodic = false }", None),
        ("policy { lightpaths = reconfigurable }", None),
        (PERIODS + "minimize cost then reconfigurations", None),
        (PERIODS + "require reconfigurations <= 0", None),
    ],
)
def test_one_comes_up_late_only_where_no_rule_and_no_stage_minds(text, slots):
    found = tidied("traffic { A -> B = [50, 150] Gbps }\n" + text, 0, 1)
    assert {when for _, when in found} == {None, slots}


@pytest.mark.parametrize("fibers", ["", "fibers { wavelengths = 2 }"])
def test_both_directions_of_a_circuit_are_regenerated_at_one_node(fibers):
    text = """
    topology {
      link A -- B { length = 300 km }, link B -- C { length = 300 km }
      link C -- D { length = 300 km }
    }
    transceiver t { rate = 100 Gbps, reach = 700 km }
    regenerator { cost = 1 }
    service A -- D { rate = 100 Gbps }
    service A -- D { rate = 100 Gbps }
    """
    plan = solved(wdmdsl.loads(text + fibers), "search")
    sites = {(each.service, each.regenerators) for each in plan.lightpaths}
    assert (len(sites), plan.metrics["regenerators"]) == (2, 4)
