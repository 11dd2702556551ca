"""The noise of 10 Gbps on-off keying. `docs/quality.md` derives each term."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import constants, special

from wdmdsl.ir import Floats, Ints, Scenario
from wdmdsl.ir.quality import OOK_GBPS, Physics
from wdmdsl.optical.quality.model import QualityModel, Receiver

_CARRIER_M = 1550e-9
_BIT_S = 1e-9 / OOK_GBPS
#: Neighbours beyond this distance, and mixes with a larger product of distances, are left out.
WINDOW = 32
#: Points of the midpoint rule over the receiver's bandwidth.
_POINTS = 200
#: The share of a bit by which the polarisations may part, at a penalty of 1 dB.
_PMD_SHARE = 0.1


def _linear(decibels: ArrayLike) -> Floats:
    return np.asarray(10 ** (np.asarray(decibels) / 10))


def _watts(dbm: float) -> float:
    return float(_linear(dbm)) * 1e-3


def _nepers_per_km(physics: Physics) -> float:
    return float(physics.attenuation_db_per_km * np.log(10) / 10)


def pmd_limit_km(physics: Physics, rate_gbps: float) -> float:
    """The longest route that thesis (3.2) allows."""
    if not physics.pmd_ps_per_sqrt_km:
        return np.inf
    return (_PMD_SHARE * 1e3 / rate_gbps / physics.pmd_ps_per_sqrt_km) ** 2


def span_counts(physics: Physics, lengths: Floats) -> Ints:
    return np.ceil(lengths / physics.span_km - 1e-9).astype(np.int64)


def amplifier_noise(physics: Physics, lengths: Floats) -> Floats:
    """Of a booster and of two amplifiers a span, in the receiver's bandwidth, relative to a one."""
    photons = constants.h * constants.c / _CARRIER_M * physics.receiver_ghz * 1e9

    def stage(figure_db: float, input_dbm: ArrayLike, output_dbm: float) -> Floats:
        gain = np.maximum(_linear(output_dbm - np.asarray(input_dbm)), 1)
        return np.asarray(_linear(figure_db) / 2 * (gain - 1) * photons / (2 * _watts(output_dbm)))

    def span(km: ArrayLike) -> Floats:
        line, dcf, figure = physics.launch_dbm, physics.dcf_launch_dbm, physics.noise_figure_db
        dcf_share = physics.dispersion_ps_per_nm_km / -physics.dcf_dispersion_ps_per_nm_km
        line_loss = np.asarray(km) * physics.attenuation_db_per_km
        dcf_loss = np.asarray(km) * dcf_share * physics.dcf_attenuation_db_per_km
        return stage(figure, line - line_loss, dcf) + stage(figure, dcf - dcf_loss, line)

    count, line = span_counts(physics, lengths), physics.launch_dbm
    last = np.minimum(lengths - (count - 1) * physics.span_km, physics.span_km)
    spans = np.where(count > 0, (count - 1) * span(physics.span_km) + span(last), 0)
    return spans + stage(physics.booster_noise_figure_db, line - physics.node_loss_db, line)


def cross_phase(physics: Physics, most_spans: int) -> Floats:
    """The noise from one neighbour, by the number of spans and by its distance."""
    width = physics.receiver_ghz * 1e9 / _POINTS
    hertz = width * (np.arange(_POINTS) + 0.5)
    nm_apart = np.arange(1, WINDOW + 1) * physics.spacing_ghz * _CARRIER_M**2 / constants.c * 1e18
    walk_off = 2e-12 * np.pi * np.outer(nm_apart, hertz)
    conversion = 1e-3 * np.pi * (hertz * _CARRIER_M) ** 2 / constants.c
    spectrum = _watts(physics.launch_dbm) ** 2 * _BIT_S * np.sinc(hertz * _BIT_S) ** 2
    # The sine of the conversion is two exponentials, each of which integrates at once over a span.
    phases = np.stack([walk_off + conversion, walk_off - conversion])
    exponent = 1j * phases * physics.dispersion_ps_per_nm_km - _nepers_per_km(physics)
    first_span = np.expm1(exponent * physics.span_km) / exponent
    noise, total = np.zeros((most_spans + 1, WINDOW + 1)), np.zeros_like(first_span)
    for span in range(most_spans):
        dispersion = physics.precompensation_ps_per_nm + span * physics.residual_ps_per_nm
        total += first_span * np.exp(1j * phases * dispersion)
        response = 2 * physics.nonlinearity_per_w_km * np.abs(total[0] - total[1])
        noise[span + 1, 1:] = 2 * width * response**2 @ spectrum
    # Spans can cancel each other, by an amount that no real dispersion map is exact enough for.
    return np.maximum.accumulate(noise)


def four_wave(physics: Physics, waves: int) -> tuple[Ints, Floats]:
    """The pairs of distances that mix on a fibre of that many wavelengths, and a span's noise."""
    first, second = np.mgrid[-WINDOW : WINDOW + 1, -WINDOW : WINDOW + 1]
    product = np.abs(first * second)
    kept = (first <= second) & (product > 0) & (product <= WINDOW)
    kept &= np.abs(first) + np.abs(second) < waves
    first, second = first[kept], second[kept]
    beta = 2e15 * np.pi * _CARRIER_M**2 / constants.c * physics.dispersion_ps_per_nm_km
    exponent = 1j * beta * product[kept] * physics.spacing_ghz**2 - _nepers_per_km(physics)
    length = np.abs(np.expm1(exponent * physics.span_km) / exponent)
    strength = physics.nonlinearity_per_w_km * 2 * _watts(physics.launch_dbm) * length
    # Degeneracy squared, times the chance that all who take part send a one.
    factor = np.select([first == second, first == -second], [1 / 4, 4 / 4], 4 / 8)
    return np.column_stack([first, second]), 2 * factor * strength**2


def _on_full_fiber(waves: int, pair: Floats, mixes: Ints, mixing: Floats) -> float:
    """The noise on the worst wavelength."""
    wave = np.arange(min(waves, 4 * WINDOW))[:, None]
    last, distance = wave[-1], np.arange(len(pair))
    neighbours = (wave - distance >= 0).astype(int) + (wave + distance <= last)
    parts = np.column_stack([mixes, mixes.sum(axis=1)])
    inside = (wave + parts.min(axis=1) >= 0) & (wave + parts.max(axis=1) <= last)
    return float((neighbours @ pair + inside @ mixing).max())


def on_off_keying(scenario: Scenario, *, worst_case: bool) -> QualityModel:
    """The tables of a scenario that has `quality`."""
    assert scenario.quality
    physics, links = scenario.quality.physics, scenario.links
    lengths = np.array([link.length_km for link in links], float)
    waves = [link.wavelengths or 0 for link in links]
    spans = span_counts(physics, lengths)
    pair = cross_phase(physics, int(spans.max()))[spans]
    mixes, mixing = four_wave(physics, max(waves))
    floor_noise, ports = np.zeros(len(links)), dict.fromkeys(scenario.names, 0)
    for index, link in enumerate(links if worst_case else ()):
        floor_noise[index] = _on_full_fiber(waves[index], pair[index], mixes, spans[index] * mixing)
        ports[link.source] += link.fibers
        ports[link.target] += link.fibers
    filters = 2 * np.arange(len(scenario.nodes) + 1).clip(1)
    half_width = physics.filter_ghz * 1e9 / 2 * filters**-0.25
    return QualityModel(
        receiver=Receiver(
            threshold=float(_linear(scenario.quality.threshold_db / 2)),
            signal_beat=4.0,
            ase_beat=4 * physics.filter_ghz / physics.receiver_ghz - 2,
            leak=float(_linear(-physics.crosstalk_db)),
            pmd_per_km=1 / pmd_limit_km(physics, OOK_GBPS),
        ),
        dynamic=not worst_case,
        ase=amplifier_noise(physics, lengths),
        eye=special.erf(np.pi * _BIT_S * half_width / np.sqrt(np.log(4))) ** 2,
        floor_noise=floor_noise,
        floor_leaks=np.maximum(np.array(list(ports.values()), float) - 1, 0),
        pair=np.ascontiguousarray(pair[:, : max(waves)]),
        spans=spans.astype(np.float64),
        mixes=mixes,
        mixing=mixing,
    )
