import pytest

import wdmdsl
from wdmdsl.strategies.registry import built_in

TEXT = """
topology { link A -- B { length = 100 km } }
fibers { wavelengths = 4 }
transceiver t { rate = 10 Gbps }
traffic { A -> B = 10 Gbps }
"""
IMPAIRED = TEXT + "policy { grooming = false }\nquality { threshold = 15 dB }\n"
QUESTIONS = dict.fromkeys(("global_search", "sequential", "slerp"), IMPAIRED) | {
    "translucent": IMPAIRED + "regenerator { cost = 1 }",
    "mixed_rate": TEXT,
    "adaptive": TEXT,
}
QUESTIONS |= dict.fromkeys(
    ("three_step", "tabu", "lagrangean", "garf"), TEXT.replace("fibers { wavelengths = 4 }", "")
)


@pytest.mark.parametrize("name", QUESTIONS)
def test_a_senseless_option_is_refused_with_one_message(name):
    scenario = wdmdsl.loads(QUESTIONS[name])
    assert wdmdsl.compile(scenario, strategy=name).strategy == name
    for option in (*built_in()[name].options, "unheard_of"):
        for value in ("nonsense", "-3"):
            with pytest.raises(wdmdsl.InputError) as refusal:
                wdmdsl.compile(scenario, strategy=f"{name}({option} = {value})")
            assert [found.code for found in refusal.value.diagnostics] == ["option"]
