"""What params can stand for, and the names that they keep."""

import pytest

from tests.language.scenarios import LINE, T, demand, errors
from wdmdsl.language import loads, sweeps


@pytest.mark.parametrize(
    ("text", "condition", "noted"),
    [
        ("param max_delay = 5 ms\nrequire max_delay >= delay", "delay <= 5", True),
        ("param max_delay = 5 ms\nrequire delay <= max_delay", "delay <= 5", True),
        ("param max_delay = 5 ms\nrequire max_delay <= max_delay", "max_delay <= 5", False),
        ("param modules = 2\nrequire modules * cost <= 8", "2 * cost <= 8", True),
        ("param modules = 2\nrequire modules <= 8", "modules <= 8", False),
        (
            "param services = 2\nparam service = 3\nrequire cost <= services * service",
            "cost <= 6",
            False,
        ),
    ],
)
def test_a_param_keeps_a_name_that_is_also_a_later_word(text, condition, noted):
    scenario = loads(T + LINE + text)
    assert str(scenario.requires[0]) == condition
    assert ("param" in [remark.code for remark in scenario.origin.remarks]) == noted


@pytest.mark.parametrize(
    "statement",
    [
        "link A -- @ { in_service = false }",
        "node @ { transmitters = 3 }",
        "traffic { A -> @ = 1 G }",
        "service @ -- A { rate = 1 G }",
        "existing { lightpath A -- @, pin @ -> A, route A -> @ { rate = 1 G } }",
        "existing { spare @ { receivers = 1 } }",
    ],
)
def test_a_param_may_name_a_node(statement):
    text = T + LINE + "param far = C\n"
    scenario = loads(text + statement.replace("@", "far"), overrides={"far": "B"})
    assert scenario == loads(text + statement.replace("@", "B"))


def test_a_name_that_is_valid_as_a_node_stays_one():
    text = T + "param B = C\nparam far = C\n"
    assert loads(text + "traffic { A -> far = 1 G }").names == ("A", "far")
    assert demand(loads(text + LINE + "traffic { A -> B = 1 G }"), "A", "B") == [1]
    renamed = loads(text + LINE + 'traffic { A -> far = 1 G } | rename(far = "B")')
    assert demand(renamed, "A", "B") == [1]


@pytest.mark.parametrize("block", ["regenerator", "converter"])
def test_an_offer_can_be_switched_off(block):
    text = T + LINE + f"fibers {{}}\nparam on = false\n{block} {{ cost = 8, available = on }}"
    assert getattr(loads(text), block) is None
    assert getattr(loads(text, overrides={"on": "true"}), block).cost == 8


def test_the_param_of_a_module_is_set_and_swept(tmp_path):
    (tmp_path / "base.wdm").write_text("param load = 1 G\ntraffic { A -> B = load }")
    text, path = T + 'use "base.wdm" as base\ntraffic = base.traffic\n', tmp_path / "s.wdm"
    scenario = loads(text + "param k = 3", path=path, overrides={"base.load": "k * 2 G"})
    assert (demand(scenario, "A", "B"), scenario.origin.remarks) == ([6], ())
    for name, value, mend in (
        ("load", "1 G", "`base.load`"),
        ("base.lode", "1 G", "`base.load`"),
        ("bas.load", "1 G", "`base`"),
        ("base.load", "3", "`base.load=3G`"),
    ):
        assert mend in errors(text, path=path, overrides={name: value})[0].help
    path.write_text(text + "sweep base.load over [2, 4] G")
    assert [(sweep.param, sweep.count) for sweep in sweeps(path)] == [("base.load", 2)]


@pytest.mark.parametrize(
    ("text", "mend"),
    [
        ("traffic { A -> B = 155M }", "`Mbps`"),
        ("traffic { A -> B = [12, 13]k }", "`kbps`"),
        ("transceiver t { rate = 1T }", "`Tbps`"),
        ("topology { link A -- B { length = 12k } }", "`km`"),
        ("param load = 12k", "`kbps` or `km`"),
    ],
)
def test_the_hint_for_a_lone_prefix_has_the_dimension_that_is_expected(text, mend):
    assert errors(text)[0].help == f"did you mean {mend}?"
