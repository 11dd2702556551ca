import numpy as np
import pytest

from tests.builders import TEN, scenario
from tests.optical_cases import FAST, line
from wdmdsl.checker import audit
from wdmdsl.checker.quality import signals
from wdmdsl.ir import Design, Hop, InputError, Lightpath, Physics, Quality, Regenerator, Transceiver


def network(*lengths, waves=3, slots=1, **fields):
    nodes = len(lengths) + 1
    fields = {"quality": Quality(), "policy": {"lightpaths": "reconfigurable"}} | fields
    links = line(*lengths, wavelengths=waves)
    return scenario(np.zeros((slots, nodes, nodes)), links=links, **fields)


def lightpath(*waves, **fields):
    hops = [
        Hop(source=chr(65 + hop), target=chr(66 + hop), fiber=0, wavelength=wave)
        for hop, wave in enumerate(waves)
    ]
    return Lightpath(source="A", target=hops[-1].target, transceiver="t10", hops=hops, **fields)


def broken(question, *lightpaths):
    return {found.rule for found in audit(question, Design(lightpaths=lightpaths)).violations}


@pytest.mark.parametrize(("km", "received"), [(2500, True), (2600, False)])
def test_reach_of_table_3_6_on_one_full_link(km, received):
    full = [lightpath(wave) for wave in range(80)]
    assert broken(network(km, waves=80), *full) == (set() if received else {"quality"})


def test_three_full_links_of_1000_km_are_received_but_for_crosstalk():
    full = Design(lightpaths=[lightpath(wave, wave, wave) for wave in range(80)])
    worst = min(
        signal.q_db for signal in signals(network(1000, 1000, 1000, waves=80), full).values()
    )
    assert worst == pytest.approx(17.36, abs=0.05)


def test_neighbours_count_only_in_the_slots_in_which_they_are_up():
    question = network(4000, slots=2)
    assert broken(question, lightpath(0, slots=[0]), lightpath(1, slots=[1])) == set()
    assert broken(question, lightpath(0, slots=[0]), lightpath(1)) == {"quality"}


def test_the_static_estimate_assumes_neighbours():
    assert broken(network(4000, quality=Quality(estimate="static")), lightpath(1)) == {"quality"}


def test_too_much_pmd_is_refused_whatever_the_q_factor():
    quality = Quality(physics=Physics(pmd_ps_per_sqrt_km=0.5))
    assert broken(network(400, quality=quality), lightpath(0)) == set()
    assert broken(network(401, quality=quality), lightpath(0)) == {"pmd"}


def test_a_false_q_factor_is_noticed():
    assert broken(network(1000), lightpath(0, q_db=26.16)) == set()
    assert broken(network(1000), lightpath(0, q_db=26.2)) == {"q_db"}


def test_a_regenerator_restores_the_signal_and_frees_the_wavelength():
    question = network(4000, 4000, regenerator=Regenerator(cost=3))
    assert broken(question, lightpath(0, 0)) == {"quality"}
    verdict = audit(question, Design(lightpaths=[lightpath(0, 1, regenerators=["B"])]))
    assert verdict.passed
    assert [verdict.metrics[name] for name in ("regenerators", "converters", "cost")] == [1, 0, 4]


@pytest.mark.parametrize(
    ("offer", "listed"),
    [
        (None, ["B"]),
        (Regenerator(nodes=["C"]), ["B"]),
        (Regenerator(), ["A"]),
        (Regenerator(), ["B", "B"]),
    ],
)
def test_regenerators_stand_only_where_they_may(offer, listed):
    question = network(100, 100, regenerator=offer)
    assert broken(question, lightpath(0, 0, regenerators=listed)) == {"regenerator"}


@pytest.mark.parametrize("kind", [FAST, Transceiver(name="t40", rate_gbps=10, modulation="DPSK")])
def test_a_transceiver_outside_the_model_is_refused_by_name(kind):
    with pytest.raises(InputError, match="`t40` is"):
        network(100, transceivers=[TEN, kind])
