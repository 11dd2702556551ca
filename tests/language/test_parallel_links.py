"""Parallel links, and the lightpaths that run on them."""

import json

import pytest

from tests.language.scenarios import T, errors, marked
from wdmdsl.language import loads, to_text

DUCTS = (
    T
    + """topology {
  link A -- B { name = river, length = 5 km, fibers = 2, risks = [bridge] }
  link B -- A { name = rail, length = 3 km, fibers = 2 }
  link B -- C { length = 9 km }
}
fibers { wavelengths = 4 }
traffic { A -- B = 1 G }
"""
)
CUT = "link A -- B { name = river, in_service = false }\n"


def from_a(links, *keys):
    return [tuple(getattr(k, key) for key in keys) for k in links if k.source == "A"]


def running(text, **options):
    """The link and the fibre of the first hop of each lightpath, and those that are lost."""
    scenario = loads(text, **options)
    assert loads(to_text(scenario)) == scenario
    lightpaths = scenario.existing.lightpaths
    return [(each.links[0], *each.fibers[:1]) for each in lightpaths], scenario.lost_lightpaths


def test_they_stay_apart_and_go_by_their_place():
    scenario = loads(
        "topology { link A -- B { length = 5 km, in_service = false }\n"
        "link B -- A { name = rail, risks = [x, 7] }, link A -- B { length = 9 km }, link A -- C }"
    )
    assert from_a(scenario.cut_links, "name", "length_km") == [("0", 5)]
    assert from_a(scenario.links, "name", "risks") == [("rail", ("x", "7")), ("2", ()), (None, ())]
    assert loads(to_text(scenario)) == scenario


@pytest.mark.parametrize("names", [("{ name = x }", "{ name = x }"), ("{ name = 1 }", "")])
def test_two_cannot_share_a_name(names):
    (error,) = errors("topology {{ link A -- B {}\nlink B -- A {} }}".format(*names))
    assert (error.code, error.span.line) == ("duplicate", 2)


def test_a_statement_changes_the_link_that_it_names_or_all():
    text = DUCTS + "link A -- B { lit = 1 }\nlink A -- B { name = rail, length = 4 km }\n"
    scenario = loads(text + "link A -- B { name = rivr, length = 7 km }")
    assert from_a(scenario.links, "name", "length_km", "lit") == [
        ("river", 5, 1),
        ("rail", 4, 1),
        ("rivr", 7, 0),
    ]
    assert [remark.help for remark in scenario.origin.remarks] == ["did you mean `river`?"]
    assert errors(DUCTS + CUT.replace("river", "rivr"))[0].help == "did you mean `river`?"
    placed = loads("topology { link A -- B, link A -- B }\nlink A -- B { name = 1, length = 2 km }")
    assert from_a(placed.links, "name", "length_km") == [("0", None), ("1", 2)]


@pytest.mark.parametrize(
    ("fields", "found", "lit"),
    [
        ("", ("river", 0), [1, 0]),
        ("fiber = 2", ("rail", 2), [2, 1]),
        ("links = [rail]", ("rail", 0), [0, 1]),
        ("links = [1], fiber = 3", ("rail", 1), [0, 2]),
    ],
)
def test_a_lightpath_has_its_link_by_name_or_by_fibre(fields, found, lit):
    text = DUCTS + f"existing {{ lightpath A -> B {{ wavelength = 0, {fields} }} }}"
    assert running(text) == ([found], [])
    assert from_a(loads(text).links, "lit") == [(count,) for count in lit]


def test_links_need_naming_only_where_there_is_a_choice():
    text = DUCTS + "existing { lightpath A -- C { via = [B], links = [rail], wavelength = 0 } }"
    assert [each.links for each in loads(text).existing.lightpaths] == [
        ("rail", None),
        (None, "rail"),
    ]
    unlit = text.replace("fibers { wavelengths = 4 }", "").replace("links = [rail], ", "")
    assert loads(unlit).existing.lightpaths[0].links == ("rail", None)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ("links = [rial]", "did you mean `rail`?"),
        ("links = [rail, river]", "on several hops"),
        ("links = [rail], fiber = 1", "not in the link `rail`"),
        ("fiber = 4", "no such fibre"),
    ],
)
def test_a_link_or_a_fibre_that_is_not_there_is_refused(fields, words):
    (error,) = errors(DUCTS + f"existing {{ lightpath A -> B {{ wavelength = 0, {fields} }} }}")
    assert words in str(error)
    assert marked(error.span).startswith("lightpath")


def test_a_cut_takes_down_what_names_its_link_and_the_rest_is_pinned():
    text = DUCTS + CUT + "existing { pinned = true\n"
    text += "lightpath A -> B { wavelength = 0, links = [river], fiber = 1 }\n"
    text += "lightpath A -> B { wavelength = 0, links = [rail], fiber = 3 } }"
    assert running(text) == ([("river", 1), ("rail", 1)], [0])
    assert [each.pinned for each in loads(text).existing.lightpaths] == [False, True]
    unnamed = loads(DUCTS + CUT + "existing { lightpath A -> B { wavelength = 0 } }")
    assert "is taken to run on `rail`" in unnamed.origin.remarks[0].message


def test_a_twin_of_what_is_cut_is_not_pinned():
    text = DUCTS + "link B -> C { in_service = false }\npolicy { symmetric = true }\n"
    scenario = loads(text + "existing { lightpath B -- C { wavelength = 0 }, pinned = true }")
    assert [each.pinned for each in scenario.existing.lightpaths] == [False, False]


def write_plan(folder, hops, before=None):
    lightpaths = [
        {"source": "A", "target": "B", "transceiver": "t", "service": "bank"}
        | {"hops": [{"from": "A", "to": "B", "wavelength": 0, **hop}]}
        for hop in hops
    ]
    plan = {"lightpaths": lightpaths}
    if before:
        (folder / "scenario.json").write_text(before.model_dump_json())
        plan["run"] = {"fingerprint": before.fingerprint}
    (folder / "plan.json").write_text(json.dumps(plan))
    return 'existing = plan("plan.json")\n'


@pytest.mark.parametrize("named", [True, False])
def test_the_fibres_of_a_plan_are_numbered_as_before_the_cut(tmp_path, named):
    hops = [{"fiber": 1, "link": "river"}, {"fiber": 2, "link": "rail"}]
    text = DUCTS + CUT + write_plan(tmp_path, hops if named else [{"fiber": 1}, {"fiber": 2}])
    assert running(text, path=tmp_path / "s.wdm") == ([("river", 1), ("rail", 0)], [0])
    assert loads(text, path=tmp_path / "s.wdm").existing.lightpaths[1].service == "bank"


def test_a_plan_is_numbered_by_its_own_scenario(tmp_path):
    before = loads(DUCTS + "link A -- B { name = rail, lit = 1 }")
    text = DUCTS + write_plan(tmp_path, [{"fiber": 0}, {"fiber": 2}], before)
    assert running(text, path=tmp_path / "s.wdm") == ([("rail", 2), ("river", 1)], [])


def test_a_plan_stays_on_its_link_when_a_lit_one_is_added(tmp_path):
    one = T + "topology { link A -- B { length = 5 km } }\nfibers {}\n"
    text = one + write_plan(tmp_path, [{"fiber": 0}], loads(one))
    text += "link A -- B { name = new, length = 2 km, lit = 1 }"
    assert running(text, path=tmp_path / "s.wdm") == ([("0", 0)], [])
