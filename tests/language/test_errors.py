import pytest
from hypothesis import given, settings

from tests.formats.mutations import mutations
from tests.language.scenarios import EVERYTHING, LINE, T, errors, marked
from wdmdsl.ir import InputError
from wdmdsl.language import loads

AB = T + "traffic { A -> B = 1 G }"


@pytest.mark.parametrize(
    ("text", "underlined", "words"),
    [
        ("trafic { A -> B = 1 G }", "trafic", "did you mean `traffic`"),
        ("minimise cost", "minimise", "did you mean `minimize`"),
        ("requre cost <= 3", "<=", "did you mean `require`"),
        ("load = 3 Gbps", "load", "param load"),
        ("time_limit = 3 s", "time_limit", "inside `solve"),
        ("transceiver t { rate = 10 }", "10", "`10 Gbps`"),
        ("transceiver t { rate = 10 km }", "10 km", "expected a rate"),
        ("transceiver t { rate = 10 Gpbs }", "Gpbs", "did you mean `Gbps`"),
        ("transceiver t { rate = 10 GB/s }", "GB/s", "bits"),
        ("transceiver t { rate = 0 Gbps }", "0 Gbps", "more than 0 Gbps"),
        ("transceiver t { rate = 1e999 Gbps }", "1e999", "too large"),
        ("transceiver t { rate = nan }", "nan", "unknown name"),
        ("transceiver t { rate: 10 Gbps }", ":", "write `=`"),
        ("transceiver t { rate = 1 G, cost = 2,5 }", "5", "decimal point"),
        ("transceiver t { rate = 1 G, rate = 2 G }", "rate", "twice"),
        ("transceiver t { rate = 1 G, raech = 2 km }", "raech", "did you mean `reach`"),
        ("transceiver t { cost = 1 }", "t", "needs a `rate`"),
        ("transceiver { rate = 1 G }", "transceiver", "one name"),
        ("transceiver t { rate = 1 G\nminimize cost", "{", "never closed"),
        (T + T, "t", "on line 1"),
        ("param a = 1 km + 1 s", "1 km + 1 s", "cannot add"),
        ("param a = 1 / 0", "1 / 0", "divides by zero"),
        ("param a = b\nparam b = a", "a", "a -> b -> a"),
        ("param a = (1 + 2\nminimize cost", "(", "never closed"),
        ("param a = 'x'", "'", "double quotes"),
        ('param a = "x', '"', "close the string"),
        ("param load = 1 G\n" + AB + " | normalize(total = laod)", "laod", "did you mean `load`"),
        (AB + " | normalise(total = 1 G)", "normalise", "did you mean `normalize`"),
        (AB + " | normalize(totl = 1 G)", "totl", "did you mean `total`"),
        (AB + " | normalize()", "normalize()", "either"),
        (AB + " | daily(noise = 10)", "10", "did you mean `10%`"),
        (AB + " | daily(slots = 2.5)", "2.5", "whole number"),
        (AB + " | scale(1, 2)", "2", "too many"),
        (AB + " | scale()", "scale()", "needs `factor`"),
        (AB + " | drop(C)", "drop(C)", "no node `C`"),
        (AB + " | stretch(2)", "stretch", "no step"),
        (T + 'traffic = raed("a")', "raed", "did you mean `read`"),
        (T + 'traffic = read("none.csv")', '"none.csv"', "no file"),
        (
            T + 'traffic = read("https://example.org/a.csv")',
            '"https://example.org/a.csv"',
            "no network",
        ),
        (T + "traffic = eon18.traffic", "eon18", "use std.eon18"),
        (T + "traffic { A -> B = -1 G }", "-1 G", "negative"),
        (T + "traffic { A -- B = 1 G, B -> A = 2 G }", "B -> A", "already"),
        (T + "traffic { A -> B = [1, 2] G, B -> A = [1] G }", "[1] G", "has 1 values"),
        (T + "traffic { A -> B = [1,500, 2,500] G }", "1,500", "one number or two"),
        (T + "traffic { Saint-Malo -> B = 1 G }", "-", "in quotes"),
        ("traffic { A -> B = 1 G }", "traffic", "no transceiver"),
        (LINE + T + "traffic { A -> b = 1 G }", "b", "did you mean `B`"),
        (
            "topology { node Paris, node Lyon, link Pariss -- Lyon }",
            "Pariss",
            "did you mean `Paris`",
        ),
        ("topology { node A, node A }", "A", "twice"),
        ("topology { node New York }", "York", "in quotes"),
        ("topology { node A { lat = 91, lon = 0 } }", "91", "at most 90"),
        ("topology { node A { lat = 1 } }", "A", "go together"),
        ("topology { link A -- A }", "A -- A", "itself"),
        ("topology { link A -- B { wavelengths = 8 } }", "A -- B", "`fibers` block"),
        ("fibers { wavelengths = 8 }", "fibers", "no links"),
        (LINE + "node D { timezone = 1 }", "D", "no node `D`"),
        (LINE + T + "fibers {}\nguard t -- tt", "tt", "did you mean `t`"),
        ("policy { routing = fixd }", "fixd", "did you mean `fixed`"),
        ("minimize tranceivers", "tranceivers", "did you mean `transceivers`"),
        ("minimize wavelengths", "wavelengths", "needs fibers"),
        ("minimize cost * hops", "cost * hops", "cannot multiply"),
        ("minimize cost\nminimize hops", "minimize hops", "with `then`"),
        ("maximize cost", "cost", "worst"),
        ("require carried >= 100", "100", "needs a unit"),
        ("require cost <= 5%", "5%", "plain number"),
        ("require blocking <= 5", "5", "`5%`"),
        ("physics p { span = 80 km }", "p", "nothing uses"),
        ("use std.eon", "std.eon", "did you mean `std.eon18`"),
        ("use std.optics\ntransceiver t = optics.ook10g", "ook10g", "did you mean `ook_10g`"),
        ("sweep x over [1]", "x", "no param"),
        ("// note", "//", "starts with `#`"),
        ("minimize cost\n}", "}", "nothing is open"),
    ],
)
def test_one_mistake_gives_one_located_message(text, underlined, words):
    (error,) = errors(text)
    assert marked(error.span) == underlined
    assert words in str(error)


def test_all_errors_come_at_once_and_cause_no_others():
    found = errors(
        "param load = 1 Gbps Gbps\n"
        "topology {\n"
        "  node A { lat: 1 }\n"
        "  node B { timezone = 99 }\n"
        "  link A -- B { length = }\n"
        "}\n"
        "transceiver t { rate = load }\n"
        "traffic { A -> B = load } | scael(2)\n"
        "minimize hopps\n"
    )
    assert [error.span.line for error in found] == [1, 3, 4, 5, 8, 9]


def test_parsing_goes_on_after_an_entry_that_stops_short():
    found = errors("minimize cost\nparam a =\nsweep\nparam b = 1 +")
    assert [error.span.line for error in found] == [2, 3, 4]


def test_the_checks_of_the_ir_join_those_of_the_language():
    found = errors("policy { routing = 1 }\nminimize wavelengths")
    assert [error.span.line for error in found] == [1, 2]


@pytest.mark.parametrize(
    "text",
    [
        "param a = " + "(" * 5000 + "1" + ")" * 5000,
        "\n".join(f"param p{n} = p{n + 1}" for n in range(2000)),
        "#" * 11_000_000,
        T + "traffic = uniform(1 G, nodes = 1000) | daily(slots = 100000)",
        T + "traffic = uniform(1 G, nodes = 3) | grow(100%, periods = 5000)",
        "topology {" + "\n".join(f"link n{n} -- m{n}" for n in range(600)) + "}",
    ],
    ids=["nesting", "chain", "size", "cells", "growth", "nodes"],
)
def test_limits(text):
    assert errors(text)[0].code == "limit"


def test_a_long_sum_is_not_deep():
    assert loads("solve { seed = " + " + ".join(["1"] * 5000) + " }").solve.seed == 5000


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(mutations(EVERYTHING.encode()))
def test_damaged_text_gives_a_scenario_or_located_errors(data):
    try:
        found = loads(data.decode(errors="replace")).origin.remarks
    except InputError as error:
        found = error.diagnostics or [None]
    assert all(finding.span.line >= 1 for finding in found)


@pytest.mark.parametrize(
    ("text", "mark"),
    [("solve { strategy = garf(r = a(b = 1)) }", "a"), ('regenerator { nodes = [""] }', '[""]')],
)
def test_values_that_only_seem_to_fit_are_located(text, mark):
    assert [marked(error.span) for error in errors(T + LINE + text)] == [mark]
