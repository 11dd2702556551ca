"""What a schedule of lightpaths, `count[slot, source, target]`, asks of the equipment.

Matrices by node and slot are laid out as in the thesis. Side 0 is transmitters, side 1 receivers.
"""

import numpy as np

from wdmdsl.ir import Floats, Ints
from wdmdsl.models.instance import SLACK


def lightpaths_for(load: Floats) -> Ints:
    return np.maximum(np.ceil(load - SLACK), load > 0).astype(np.int64)


def ports_in_use(count: Ints) -> Ints:
    """By side and node, for one slot; with a slot axis between the two, for a schedule."""
    return np.stack([count.sum(axis=-1), count.sum(axis=-2)])


def active(count: Ints) -> Ints:
    """AT and AR, by side, node and slot."""
    return ports_in_use(count).swapaxes(1, 2)


def installed(count: Ints) -> Ints:
    """T(n) and R(n), by side and node."""
    return np.asarray(active(count).max(axis=-1))


def utilization(in_use: Ints) -> Ints:
    """UT and UR, (4.25): each entry less the largest other one of its row."""
    ordered = np.sort(np.concatenate([np.zeros_like(in_use[..., :1]), in_use], axis=-1))
    first, second = ordered[..., -1:], ordered[..., -2:-1]
    return in_use - np.where(in_use == first, second, first)


def fluctuation(in_use: Ints) -> Ints:
    """FAT and FAR, as in Fig. 4.4: each entry less the least of its row."""
    return np.asarray(in_use - in_use.min(axis=-1, keepdims=True))


def setups(count: Ints) -> int:
    return int(np.maximum(count - np.roll(count, 1, axis=0), 0).sum())
