"""What is written to no effect gets a warning at its place, and nothing else does."""

import pytest

from tests.language.scenarios import LINE, T, errors, marked
from wdmdsl.ir import InputError
from wdmdsl.language import load, loads

AB = "traffic { A -> B = 5 Gbps }\n"
FAR = "transceiver t { rate = 10 Gbps, reach = 100 km }\n"
PLACED = "node A { lat = 0, lon = 0 }, node B { lat = 0, lon = 1 }"


def warnings(text, **overrides):
    remarks = loads(text, overrides=overrides).origin.remarks
    return [remark for remark in remarks if remark.severity == "warning"]


@pytest.mark.parametrize(
    ("text", "place", "help"),
    [
        (FAR + AB, "100 km", "add links"),
        (T + AB + "require blocking <= 20%", "blocking <= 20%", "`minimize cost then blocking`"),
        (T + AB + "minimize hops\nrequire carried >= 1 G", "carried >= 1 G", "hops then carried`"),
        (T + AB + "require throughput >= 1 G", "throughput >= 1 G", "`maximize throughput`"),
        (T + AB + LINE + "regenerator {}", "regenerator", "`reach`"),
        (T + AB + "policy { grooming = false, max_hops = 2 }", "2", "remove"),
        (
            T + AB + "topology { route_factor = 2, link A -- B { length = 1 km } }",
            "topology",
            "stretch",
        ),
        (T + AB + "use std.eon18", "eon18", "= eon18."),
        (T + AB + "param a = 1\nparam b = 2 * a\nsweep a over [1, 2]", "a", "where its value"),
        (T + AB + "  | scale(0)", "traffic", "figures"),
        ("", "", "read"),
    ],
)
def test_a_warning(text, place, help):
    (warning,) = warnings(text)
    assert marked(warning.span) == place
    assert help in warning.help


@pytest.mark.parametrize(
    "text",
    [
        FAR + AB + LINE + "regenerator {}",
        T + AB + "require blocking <= 20%\nminimize cost then blocking",
        T + AB + "require blocking <= 0%",
        T + AB + "maximize throughput\nrequire throughput <= 9 G\nrequire carried >= 1 G",
        T + AB + f"topology {{ route_factor = 2, {PLACED}, link A -- B }}",
        T + AB + "param exported = 1",
        T + AB + "  | scale(b)\nparam a = 1\nparam b = 2 * a\nsweep a over [1, 2]",
        T + AB + "param a = 1\nrequire cost <= a\nsweep a over [1, 2]",
        T + AB + "  | scale(b)\nparam a = 1\nparam b = 1\nsweep a over [1, 2]\nsweep b over [a, 3]",
    ],
)
def test_no_warning(text):
    assert warnings(text) == []


def test_a_param_that_is_set_must_be_used():
    (warning,) = warnings(T + AB + "param growth = 1", growth="2")
    assert "nothing uses the param `growth`" in warning.message


@pytest.mark.parametrize("path", ["traffic.csv", "data/week.csv", "my-week.csv", "traffic"])
def test_a_path_needs_quotes(path):
    (error,) = errors(f"{T}traffic = read({path})")
    assert error.help == f'put the path in quotes: "{path}"'


def test_a_decimal_comma_in_a_setting_is_named():
    (error,) = errors("param growth = 1", overrides={"growth": "1,5"})
    assert "decimal point" in error.help


@pytest.mark.parametrize("name", ["traffic.csv", "traffic.txt"])
def test_a_data_file_is_one_error(tmp_path, name):
    (tmp_path / name).write_text("From,To,Traffic (Gb/s)\n" + "A,B,1.5\n" * 9)
    with pytest.raises(InputError) as raised:
        load(tmp_path / name)
    (error,) = raised.value.diagnostics
    assert "wdm import" in error.help


def test_a_scenario_of_another_suffix_keeps_its_errors(tmp_path):
    (tmp_path / "net.txt").write_text(T + "traffic { A -> B : 5 Gbps }")
    with pytest.raises(InputError, match="write `=`"):
        load(tmp_path / "net.txt")
