"""Each term of the Q factor against figures worked out on paper."""

import numpy as np
import pytest

from wdmdsl.checker import quality_terms as terms
from wdmdsl.checker.quality import Signal
from wdmdsl.ir import Physics
from wdmdsl.optical.quality import ook

TABLE_3_6 = Physics()


def test_amplifier_noise_of_one_span():
    # F (G - 1) / 2 over the power of a one, for gains of 16, 12.55 and 16.03 dB, gives
    # 19,359 + 33,737 + 15,492 a watt. A photon has 1.2816e-19 J, and the receiver 7 GHz.
    assert terms.amplifier_noise(TABLE_3_6, 85) == pytest.approx(6.153e-5, rel=1e-3)
    added = terms.amplifier_noise(TABLE_3_6, 170) - terms.amplifier_noise(TABLE_3_6, 85)
    assert added == pytest.approx(4.416e-5, rel=1e-3)


def test_q_under_amplifier_noise():
    # The zeros have a variance of 4e-6 (40 / 7 - 0.5), the ones 4e-3 more: 1 / (0.00457 + 0.06341).
    assert terms.q_db(TABLE_3_6, 1, 1e-3, 0, 0) == pytest.approx(23.353, abs=1e-3)


def test_q_under_crosstalk():
    # Two leaks of 1e-3: 7.5e-7 on the zeros and 1e-3 more on the ones: 1 / (0.00087 + 0.03163).
    assert terms.q_db(Physics(crosstalk_db=30), 1, 0, 2, 0) == pytest.approx(29.762, abs=2e-3)


def test_cross_phase_without_walk_off():
    # 4 γ P L_eff is 0.19374, and 10 ps/nm turn 0.025176 (f T)² of the phase into intensity.
    # The integral of u² sin² πu up to 0.7 is 0.095897: 2 (0.19374 × 0.025176 / π)² × 0.095897.
    physics = Physics(dispersion_ps_per_nm_km=0, precompensation_ps_per_nm=10)
    assert terms.cross_phase(physics, 1) == pytest.approx(4.623e-7, rel=1e-3)


def test_cross_phase_with_walk_off_matches_summing_along_the_fibre():
    hertz, km = (np.arange(350)[:, None] + 0.5) * 2e7, (np.arange(4250) + 0.5) / 50
    response = 0
    for before in (0, 30, 60):
        dispersion = (before + 17 * km) * 1e-3
        walk_off = np.exp(2j * np.pi * hertz * dispersion * 0.40069e-9)
        conversion = np.sin(np.pi * (1550e-9 * hertz) ** 2 / 2.99792e8 * dispersion)
        response += 4 * 1.3 * (10 ** (-0.023 * km) * walk_off * conversion).sum(axis=1) / 50
    spectrum = 1.99526e-3**2 * 1e-10 * np.sinc(hertz[:, 0] * 1e-10) ** 2
    expected = 2 * 2e7 * (spectrum * abs(response) ** 2).sum()
    assert terms.cross_phase(TABLE_3_6, 3)[0] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("distances", "factor"), [((1, 1), 0.5), ((1, 2), 1), ((-1, 1), 2)])
def test_four_wave_mixing_in_phase(distances, factor):
    # (γ P L_eff)² is (1.3 × 3.9905e-3 × 18.673)².
    physics = Physics(dispersion_ps_per_nm_km=0)
    assert terms.four_wave(physics, *distances) == pytest.approx(factor * 9.384e-3, rel=1e-3)


def test_four_wave_mixing_out_of_phase():
    # α² / (α² + Δβ²) with 0.05296 and 2.140 a km is 6.121e-4; the ripple adds up to 4.5%.
    assert 1 <= terms.four_wave(TABLE_3_6, 1, 1) / (4.692e-3 * 6.121e-4) <= 1.046


def test_filters_close_the_eye():
    # Sixteen filters leave half of 20 GHz: erf(0.5 π / 1.1774)².
    assert terms.eye_opening(Physics(filter_ghz=20), 8) == pytest.approx(0.8851, abs=2e-4)


def test_pmd_allows_what_the_thesis_says():
    assert terms.pmd_share(TABLE_3_6, 2500) == pytest.approx(0.5)
    assert ook.pmd_limit_km(TABLE_3_6, 10) == pytest.approx(10_000)
    assert ook.pmd_limit_km(TABLE_3_6, 40) == pytest.approx(625)


@pytest.mark.parametrize(("q_db", "ber"), [(15.5, 1.29e-9), (17, 7.24e-13)])
def test_bit_error_rates_of_the_thresholds(q_db, ber):
    assert Signal(q_db, {}, 0).ber == pytest.approx(ber, rel=0.01)
