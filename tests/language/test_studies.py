import pytest

from wdmdsl.ir import InputError
from wdmdsl.language import load, sweeps


@pytest.fixture
def swept(tmp_path):
    def find(default, values, **overrides):
        (tmp_path / "s.wdm").write_text(
            f"use std.optics\nparam x = {default}\nsweep x over {values}"
        )
        return sweeps(tmp_path / "s.wdm", overrides)

    return find


@pytest.mark.parametrize(
    ("default", "values", "unit", "settings"),
    [
        ("1 G", "[1500, 3000] Gbps", "Gbps", [("1500 Gbps", 1500), ("3000 Gbps", 3000)]),
        ("1 G", "[1 Tbps, 500 Gbps]", "Tbps", [("1 Tbps", 1), ("0.5 Tbps", 0.5)]),
        ("1", "0.1..0.3 step 0.1", "", [("0.1", 0.1), ("0.2", 0.2), ("0.3", 0.3)]),
        ("1", "3..1 step -2", "", [("3", 3), ("1", 1)]),
        ("1%", "10..20 step 10%", "%", [("10%", 10), ("20%", 20)]),
        ("auto", "[auto, garf(r = 0)]", "", [("auto", "auto"), ("garf(r = 0)", "garf(r = 0)")]),
        ('"a"', '["a b"]', "", [('"a b"', "a b")]),
        ("optics.ook_10g", "[optics.dqpsk_40g]", "", [("optics.dqpsk_40g", "optics.dqpsk_40g")]),
    ],
)
def test_each_setting_is_an_override(swept, tmp_path, default, values, unit, settings):
    (sweep,) = swept(default, values)
    assert (sweep.param, sweep.unit, sweep.count, list(sweep)) == (
        "x",
        unit,
        len(settings),
        settings,
    )
    for text, _ in sweep:
        assert load(tmp_path / "s.wdm", overrides={"x": text}).origin.overrides == {"x": text}


def test_an_absurd_range_is_counted_without_being_expanded(swept):
    assert swept("1", "1..1e15")[0].count == 10**15


def test_an_override_holds_a_param_still(swept):
    assert swept("1", "1..3", x="2") == ()


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ("[1, 2]", "needs a unit"),
        ("[]", "empty"),
        ("5..1 Gbps", "never"),
        ("[1, 1] G", "twice"),
        ("3 G", "a list"),
    ],
)
def test_bad_values(swept, values, words):
    with pytest.raises(InputError, match=words):
        swept("1 Gbps", values)
