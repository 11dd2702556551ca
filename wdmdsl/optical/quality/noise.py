"""Kernels that keep the noise on every channel up to date as lightpaths come and go."""

from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Floats, Ints
from wdmdsl.jit import inner
from wdmdsl.optical.quality import model as plain
from wdmdsl.optical.quality.model import QualityModel

q_factor = inner(plain.q_factor)


class Interference(NamedTuple):
    """`users`, `starts` and `noise` are indexed by fibre and wavelength.

    `noise` is what a signal would suffer there, whether or not one is there. `starts` counts the
    users that were not on that wavelength before, and `signals[node, wavelength]` the channels
    that feed a node's switch.
    """

    model: QualityModel
    users: Ints
    starts: Ints
    noise: Floats
    signals: Ints


def no_signals(model: QualityModel, fibers: int, width: int) -> Interference:
    users, nodes = np.zeros((fibers, width), np.int64), len(model.floor_leaks)
    signals = np.zeros((nodes, width), np.int64)
    return Interference(model, users, users.copy(), np.zeros(users.shape), signals)


@inner
def _disturb(light: Interference, link: int, fiber: int, wave: int, sign: int) -> None:
    """Add or take away all the noise in which a lit channel has a part."""
    model, users, noise = light.model, light.users[fiber], light.noise[fiber]
    for distance in range(1, model.pair.shape[1]):
        if wave >= distance:
            noise[wave - distance] += sign * model.pair[link, distance]
        if wave + distance < len(noise):
            noise[wave + distance] += sign * model.pair[link, distance]
    for mix in range(len(model.mixing)):
        first, second = model.mixes[mix, 0], model.mixes[mix, 1]
        both = first + second
        for part in range(3):
            victim = wave - (first, second, both)[part]
            if victim == wave or (part == 1 and first == second):
                continue
            if victim + min(first, both, 0) < 0 or victim + max(second, both, 0) >= len(noise):
                continue
            if (
                users[victim + first]
                and users[victim + second]
                and (not both or users[victim + both])
            ):
                noise[victim] += sign * model.spans[link] * model.mixing[mix]


@inner
def add_signal(
    light: Interference,
    link: int,
    tail: int,
    head: int,
    fiber: int,
    wave: int,
    starts: bool,
    sign: int,
) -> None:
    """Light a hop, or with a negative sign darken it. A shared channel counts once."""
    if not light.model.dynamic:
        return
    light.users[fiber, wave] += sign > 0
    if light.users[fiber, wave] == 1:
        _disturb(light, link, fiber, wave, sign)
        light.signals[head, wave] += sign
    light.users[fiber, wave] -= sign < 0
    if starts:
        light.signals[tail, wave] += sign * (light.starts[fiber, wave] == (sign < 0))
        light.starts[fiber, wave] += sign


@inner
def leaks_at(light: Interference, node: int, wave: int, own: bool) -> float:
    """The signals that leak into one at a node. It is among those counted there if `own`."""
    return float(light.model.floor_leaks[node] + max(light.signals[node, wave] - own, 0))
