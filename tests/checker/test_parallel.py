"""Hops over parallel links, with the link's name or, as in stored plans, without."""

import pytest

import wdmdsl
from wdmdsl.checker import audit
from wdmdsl.checker.parallel import merged
from wdmdsl.ir import Design, Hop, Lightpath, Plan, Route

#: The lit fibre of `rail` is fibre 0, and the dark one of `river` fibre 1.
DUCTS = """
topology {
  link A -> B { name = river, length = 100 km, lit = 0, cost = 7 }
  link A -> B { name = rail, length = 600 km, lit = 1 }
}
fibers { wavelengths = 1 }
transceiver t { rate = 100 Gbps }
transceiver short { rate = 100 Gbps, reach = 500 km }
traffic { A -> B = 100 Gbps }
"""
DIRECT = [Route(source="A", target="B", path=["A", "B"])]


def over(link, fiber, kind="t", wavelength=0):
    hop = Hop(source="A", target="B", link=link, fiber=fiber, wavelength=wavelength)
    return Lightpath(source="A", target="B", transceiver=kind, hops=[hop])


def verdict(*lightpaths, text=DUCTS):
    return audit(wdmdsl.loads(text), Design(lightpaths=lightpaths, routes=DIRECT))


@pytest.mark.parametrize(
    ("link", "fiber", "cost", "ms"),
    [("rail", 0, 1, 3), (None, 0, 1, 3), ("river", 1, 8, 0.5), (None, 1, 8, 0.5)],
)
def test_each_link_has_its_own_length_and_price(link, fiber, cost, ms):
    found = verdict(over(link, fiber))
    assert (found.passed, found.metrics["cost"], found.metrics["max_delay"]) == (True, cost, ms)


def test_a_hop_with_neither_link_nor_fibre_takes_the_shortest():
    text = DUCTS.replace("fibers { wavelengths = 1 }", "").replace(", cost = 7", "")
    text = text.replace(", lit = 0", "").replace(", lit = 1", "")
    found = verdict(over(None, None, "short", None), text=text)
    assert (found.passed, found.metrics["delay"]) == (True, 0.5)


def test_a_route_counts_the_longest_of_the_lightpaths_that_pool():
    found = verdict(over("rail", 0), over("river", 1))
    assert (found.passed, found.metrics["max_delay"], found.metrics["max_link_load"]) == (
        True,
        3,
        1,
    )


@pytest.mark.parametrize(
    ("lightpaths", "rule"),
    [
        ([over("rail", 0, "short")], "reach"),
        ([over("road", 0)], "link"),
        ([over("river", 0)], "fiber"),
        ([over(None, 2)], "fiber"),
        ([over("rail", 0), over(None, 0)], "clash"),
    ],
)
def test_a_spoiled_hop_is_named(lightpaths, rule):
    assert [each.rule for each in verdict(*lightpaths).violations] == [rule]


def stored(question, lightpath):
    """With the figures that it had when the two links were one of 600 km."""
    design = Design(lightpaths=[lightpath], routes=DIRECT)
    as_one = merged(question, Design())
    return as_one, Plan(**dict(design), metrics=audit(as_one, design).metrics)


def test_a_stored_plan_stays_valid_and_a_note_names_each_figure_that_differs():
    question = wdmdsl.loads(DUCTS)
    as_one, plan = stored(question, over(None, 1))
    assert (audit(as_one, plan).passed, audit(as_one, plan).notes) == (True, ())
    found = audit(question, plan)
    assert found.passed
    assert [note.split()[3] for note in found.notes] == ["delay", "max_delay"]
    assert "states delay = 3, but it is 0.5: it was made with parallel links" in found.notes[0]


def test_no_other_false_figure_passes_as_a_note():
    question = wdmdsl.loads(DUCTS)
    plan = stored(question, over(None, 1))[1]
    false = plan.model_copy(update={"metrics": plan.metrics | {"delay": 2}})
    named = plan.model_copy(update={"lightpaths": (over("river", 1),)})
    for each in (false, named):
        assert {violation.rule for violation in audit(question, each).violations} == {"metric"}
