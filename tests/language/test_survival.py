"""`survive` and `coverage`, as they are written."""

import pytest

from tests.language.scenarios import LINE, T, errors, marked
from wdmdsl.ir import Survive
from wdmdsl.language import load, loads
from wdmdsl.language.writer import to_text

NETWORK = T + LINE + "traffic { A -> C = [1, 2, 3, 4] Gbps }\n"
CIRCUIT = T + LINE + "service A -- B { rate = 1 G@ }\n"


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("", None),
        ("survive { }", Survive()),
        ("survive { failures = [risks, links, links] }", Survive()),
        ("survive { failures = nodes, share = 50% }", Survive(failures=("nodes",), share=0.5)),
        ("survive { by = shared, cut_off = excused }", Survive(by="shared", cut_off="excused")),
        ("param survive = dedicated\nsurvive { by = survive }", Survive(by="dedicated")),
    ],
)
def test_the_block_is_read_and_written_back(text, meant):
    scenario = loads(NETWORK + "policy { coverage = 75% }\n" + text)
    assert (scenario.survive, scenario.spare_slots) == (meant, 1)
    assert not scenario.origin.remarks
    assert loads(to_text(scenario)) == scenario


def test_a_module_gives_it_and_a_param_changes_it(tmp_path):
    (tmp_path / "rules.wdm").write_text("param what = [links]\nsurvive { failures = what }")
    path = tmp_path / "own.wdm"
    path.write_text(NETWORK + 'use "rules.wdm" as rules\nsurvive = rules.survive { by = shared }')
    found = load(path, overrides={"rules.what": "[links, nodes]"}).survive
    assert found == Survive(failures=("links", "nodes"), by="shared")


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        (NETWORK + "survive { failures = [link] }", "link", "`links`"),
        (NETWORK + "survive { failures = [] }", "[]", "empty"),
        (NETWORK + "survive { by = backup }", "backup", "`reroute`"),
        (NETWORK + "survive { share = 50 }", "50", "50%"),
        (NETWORK + "survive { by = shared, share = 100% }", "100%", "no `share`"),
        (NETWORK + "policy { coverage = 0% }", "0%", "more than 0%"),
        (T + "traffic { A -> B = 1 G }\nsurvive { }", "survive", "links"),
        (CIRCUIT.replace("@", ", protection = shared"), "protection", "`survive`"),
    ],
)
def test_a_fault_is_shown_where_it_is_written(text, place, words):
    (error,) = errors(text)
    assert (marked(error.span), words in f"{error.message} {error.help}") == (place, True)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        (NETWORK + "survive { failures = [risks] }", "[risks]"),
        (NETWORK + "policy { coverage = 99% }", "99%"),
        (CIRCUIT.replace("@", "") + "survive { }", "survive"),
        (CIRCUIT.replace("@", ", survive = shared") + "survive { by = dedicated }", "dedicated"),
    ],
)
def test_what_protects_nothing_is_warned_of(text, place):
    (warning,) = loads(text).origin.remarks
    assert (warning.code, marked(warning.span)) == ("no-effect", place)
