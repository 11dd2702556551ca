"""What a model of signal quality must tell, as tables that compiled code can read.

Noise is a variance relative to the square of the signal. A model gives the noise of each link's
amplifiers, and what a lit neighbour, or three that mix, add to it. A Gaussian-noise model of
coherent signals has the same shape, with no noise on zeros and none from mixing.
"""

import math
from typing import NamedTuple

from wdmdsl.ir import Floats, Ints


class Receiver(NamedTuple):
    """How noise turns into a Q factor.

    Amplifier noise `a` gives zeros a variance of `ase_beat × a²`, and ones `signal_beat × a` more.
    `leak` is the power that leaks in from one signal in a switch. PMD takes `pmd_per_km` dB of the
    eye for each km, and must not take more than 1 dB.
    """

    threshold: float
    signal_beat: float
    ase_beat: float
    leak: float
    pmd_per_km: float


class QualityModel(NamedTuple):
    """`pair[link, distance]` is the noise from one neighbour, and `eye[hops]` what filters leave.

    Channels at the distances `mixes[k]` and at their sum add `mixing[k]` in each of `spans[link]`.
    `floor_noise[link]` and `floor_leaks[node]` are there whatever is lit; unless the model is
    `dynamic`, they are all that neighbours do.
    """

    receiver: Receiver
    dynamic: bool
    ase: Floats
    eye: Floats
    floor_noise: Floats
    floor_leaks: Floats
    pair: Floats
    spans: Floats
    mixes: Ints
    mixing: Floats


def q_factor(
    receiver: Receiver, eye: float, km: float, ase: float, leaks: float, noise: float
) -> float:
    """Thesis (3.5) to (3.7), or zero beyond the limit (3.2). It is compiled as it stands, too."""
    pmd_db = receiver.pmd_per_km * km
    if pmd_db > 1 + 1e-10:
        return 0.0
    zero = receiver.ase_beat * ase * ase + receiver.leak**2 * leaks * (leaks + 1) / 8
    one = zero + receiver.signal_beat * ase + receiver.leak * leaks / 2 + max(noise, 0.0)
    spread = max(math.sqrt(zero) + math.sqrt(one), 1e-30)
    return eye * math.exp(-pmd_db * math.log(10) / 10) / spread


def decibels(q: float) -> float:
    return 20 * math.log10(q) if q > 0 else -math.inf
