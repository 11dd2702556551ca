"""The terms of the Q factor, formula by formula as `docs/quality.md` gives them.

Variances are relative to the square of the power of a one.
"""

import math
from functools import lru_cache

import numpy as np

from wdmdsl.ir import Floats
from wdmdsl.ir.quality import Physics

_LIGHT_M_PER_S, _WAVELENGTH_M, _PLANCK = 299_792_458.0, 1550e-9, 6.62607015e-34
_BIT_S = 1e-10
#: The farthest neighbour that counts, and the largest product of two distances that mix.
WINDOW = 32
_FREQUENCIES = 200


def _ratio(decibels: float) -> float:
    return float(10 ** (decibels / 10))


def spans(physics: Physics, length_km: float) -> list[float]:
    """Full spans, then the rest."""
    count = math.ceil(length_km / physics.span_km - 1e-9)
    return [min(physics.span_km, length_km - span * physics.span_km) for span in range(count)]


@lru_cache(maxsize=4096)
def amplifier_noise(physics: Physics, length_km: float) -> float:
    """The noise density of a link's amplifiers, times the receiver's bandwidth, over a one."""
    stages = [(physics.booster_noise_figure_db, physics.node_loss_db, physics.launch_dbm)]
    step_down = physics.launch_dbm - physics.dcf_launch_dbm
    for span in spans(physics, length_km):
        dcf_km = span * physics.dispersion_ps_per_nm_km / -physics.dcf_dispersion_ps_per_nm_km
        first_gain = span * physics.attenuation_db_per_km - step_down
        second_gain = dcf_km * physics.dcf_attenuation_db_per_km + step_down
        stages.append((physics.noise_figure_db, first_gain, physics.dcf_launch_dbm))
        stages.append((physics.noise_figure_db, second_gain, physics.launch_dbm))
    photon = _PLANCK * _LIGHT_M_PER_S / _WAVELENGTH_M
    total = 0.0
    for figure, gain, output_dbm in stages:
        density = _ratio(figure) / 2 * max(_ratio(gain) - 1, 0) * photon
        total += density / (2e-3 * _ratio(output_dbm))
    return total * physics.receiver_ghz * 1e9


@lru_cache(maxsize=4096)
def cross_phase(physics: Physics, span_count: int) -> Floats:
    """The variance that one neighbour causes on a link, by its distance from 1 to `WINDOW`."""
    step_hz = physics.receiver_ghz * 1e9 / _FREQUENCIES
    hertz = (np.arange(_FREQUENCIES) + 0.5) * step_hz
    omega = 2 * np.pi * hertz
    apart_hz = np.arange(1, WINDOW + 1)[:, None] * physics.spacing_ghz * 1e9
    apart_nm = apart_hz * _WAVELENGTH_M**2 / _LIGHT_M_PER_S * 1e9
    # Phases for each ps/nm: of the walk-off, and of the turn from phase into intensity.
    walk = omega * apart_nm * 1e-12
    turn = omega**2 * _WAVELENGTH_M**2 / (4 * np.pi * _LIGHT_M_PER_S) * 1e-3
    dispersion, length = physics.dispersion_ps_per_nm_km, physics.span_km
    decay = -physics.attenuation_db_per_km * math.log(10) / 10 + 1j * walk * dispersion
    rate = turn * dispersion
    spectrum = (1e-3 * _ratio(physics.launch_dbm)) ** 2 * _BIT_S * np.sinc(hertz * _BIT_S) ** 2
    response, worst = np.zeros(walk.shape, complex), np.zeros(WINDOW)
    for span in range(span_count):
        before = physics.precompensation_ps_per_nm + span * physics.residual_ps_per_nm
        for km, sign in ((length, 1), (0, -1)):
            angle = turn * before + rate * km
            primitive = np.exp(decay * km) * (decay * np.sin(angle) - rate * np.cos(angle))
            response += sign * np.exp(1j * walk * before) * primitive / (decay**2 + rate**2)
        gain = np.abs(4 * physics.nonlinearity_per_w_km * response) ** 2
        worst = np.maximum(worst, 2 * step_hz * (gain * spectrum).sum(axis=1))
    return worst


def four_wave(physics: Physics, first: int, second: int) -> float:
    """The variance that one span adds when channels at those distances mix with their sum."""
    loss = physics.attenuation_db_per_km * math.log(10) / 10
    left = math.exp(-loss * physics.span_km)
    dispersion = physics.dispersion_ps_per_nm_km
    per_km = 2 * math.pi * _WAVELENGTH_M**2 / _LIGHT_M_PER_S * dispersion * 1e-3
    mismatch = per_km * first * second * (physics.spacing_ghz * 1e9) ** 2
    ripple = 4 * left * math.sin(mismatch * physics.span_km / 2) ** 2 / (1 - left) ** 2
    efficiency = loss**2 / (loss**2 + mismatch**2) * (1 + ripple)
    phase = physics.nonlinearity_per_w_km * 2e-3 * _ratio(physics.launch_dbm) * (1 - left) / loss
    degeneracy = 3 if first == second else 6
    all_ones = 1 / 2 ** len({first, second, first + second} - {0})
    return float(2 * all_ones * efficiency * (degeneracy / 3 * phase) ** 2)


def pmd_share(physics: Physics, length_km: float) -> float:
    """The mean delay between the polarisations, over the tenth of a bit that (3.2) allows."""
    return physics.pmd_ps_per_sqrt_km * 1e-12 * math.sqrt(length_km) / (0.1 * _BIT_S)


def eye_opening(physics: Physics, hops: int) -> float:
    """What is left of a lone one after two filters a hop."""
    half_width = physics.filter_ghz * 1e9 / 2 / (2 * hops) ** 0.25
    return math.erf(math.pi * _BIT_S * half_width / math.sqrt(2 * math.log(2))) ** 2


def q_db(physics: Physics, signal: float, ase: float, leaks: float, nonlinear: float) -> float:
    """Equations (3.5) to (3.7). `leaks` counts the signals that leak in along the way."""
    beat = 4 * ase**2 * (physics.filter_ghz / physics.receiver_ghz - 0.5)
    leak = _ratio(-physics.crosstalk_db)
    zero = beat + (leak / 2) ** 2 * leaks * (leaks + 1) / 2
    one = zero + 4 * ase + leaks * leak / 2 + nonlinear
    return 20 * math.log10(max(signal, 1e-30) / max(math.sqrt(zero) + math.sqrt(one), 1e-30))
