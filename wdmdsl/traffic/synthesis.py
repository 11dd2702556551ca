"""Makes traffic: base matrices, and their course over a day or over years."""

import math
from dataclasses import replace

import numpy as np

from wdmdsl.ir import Floats, Mismatch
from wdmdsl.traffic.amounts import normalize
from wdmdsl.traffic.series import MAX_GBPS, Series, check_size, clear_diagonal, numbered, zeros


def uniform(
    nodes: tuple[str, ...], rate: float, up_to: float | None = None, slots: int = 1, seed: int = 0
) -> Series:
    if up_to is not None and up_to < rate:
        raise Mismatch("`up_to` is less than `rate`", "give the lower rate first")
    gbps = zeros(slots, len(nodes))
    gbps += rate if up_to is None else np.random.default_rng(seed).uniform(rate, up_to, gbps.shape)
    return Series(nodes, numbered(slots), clear_diagonal(gbps))


def two_level(nodes: tuple[str, ...], rate: float = 1, share: float = 0.2, seed: int = 0) -> Series:
    """The base matrix of Aparicio Pardo's thesis, 4.5.1."""
    series = uniform(nodes, rate)
    pairs = np.flatnonzero(~np.eye(len(nodes), dtype=bool))
    doubled = np.random.default_rng(seed).permutation(pairs)[: round(share * len(pairs))]
    series.gbps.reshape(-1)[doubled] *= 2
    return series


def gravity(
    nodes: tuple[str, ...], populations: Floats, distances: Floats, total: float, decay: float
) -> Series:
    """Traffic in proportion to `population × population / distance ** decay`."""
    # Two nodes in one place would take all the traffic: they count as the nearest that are apart.
    apart = distances[(distances > 0) & np.isfinite(distances)]
    nearest = apart.min() if apart.size else 1.0
    nearness = (nearest / np.maximum(distances, nearest)) ** decay
    weights = np.outer(populations, populations) * nearness
    return normalize(Series(nodes, numbered(1), clear_diagonal(weights[None])), total)


def activity(hours: Floats) -> Floats:
    """The share of the peak at hours of the day in (0, 24]: the thesis's (4.36), with no `mod`."""
    return np.where(hours <= 6, 0.1, 1 - 0.9 * np.cos((hours - 6) / 18 * np.pi) ** 10)


def daily(
    series: Series, zones: Floats, slots: int = 24, noise: float = 0, seed: int = 0
) -> Series:
    """A pair's activity is the mean of that at its two ends, each in its own time zone."""
    _check_one_matrix(series, "daily", slots)
    hours = np.arange(1, slots + 1) * 24 / slots
    local = activity(24 - (-(hours[:, None] + zones)) % 24)
    factors = (local[:, :, None] + local[:, None, :]) / 2
    labels = tuple(clock(round(hour * 3600), 86400 % (60 * slots) != 0) for hour in hours)
    gbps = _noisy(series.gbps * factors, noise, seed)
    return replace(series, slots=labels, gbps=gbps, times=None)


def grow(series: Series, by: float, periods: int, noise: float = 0, seed: int = 0) -> Series:
    _check_one_matrix(series, "grow", periods)
    largest = max(1.0, float(series.gbps.max(initial=0)))
    if (periods - 1) * math.log1p(by) > math.log(MAX_GBPS / largest):
        raise Mismatch("this makes the traffic absurdly large", "use fewer periods", "limit")
    gbps = series.gbps * ((1.0 + by) ** np.arange(periods))[:, None, None]
    return replace(series, slots=numbered(periods), gbps=_noisy(gbps, noise, seed), times=None)


def clock(seconds: int, with_seconds: bool) -> str:
    time = f"{seconds // 3600:02}:{seconds // 60 % 60:02}"
    return f"{time}:{seconds % 60:02}" if with_seconds else time


def _noisy(gbps: Floats, noise: float, seed: int) -> Floats:
    if not noise:
        return gbps
    return gbps * np.random.default_rng(seed).uniform(1 - noise, 1 + noise, gbps.shape)


def _check_one_matrix(series: Series, step: str, slots: int) -> None:
    if len(series.slots) != 1:
        message = f"`{step}` starts from one matrix, and this traffic has {len(series.slots)} slots"
        raise Mismatch(message, "put `peak()` or `average()` before it", "shape")
    check_size(slots, len(series.nodes))
