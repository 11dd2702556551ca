"""Rounding bounds to the step of the prices, or to that of round prices just under real ones, such
as 2 and 5 steps for 499,999 and 1,249,999."""

import math
from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Floats

#: The least price has at most so many steps, and no price loses more than that share.
_MOST_STEPS, _MOST_LOSS = 20, 2.5e-3
_ROUND_ALREADY = 1e-9
#: A solver's figure may be off by this much, so it is lowered by it before it is rounded up.
MARGIN = 1e-6


def round_up(bound: float, grid: float) -> float:
    """The least multiple of `grid` that a lower bound, given with some error, proves."""
    if not grid or not math.isfinite(bound):
        return bound
    steps = bound / grid
    return round(math.ceil(steps - MARGIN * (10 + abs(steps))) * grid, 9)


class Grid(NamedTuple):
    """Each price is at least a multiple of `step`, and that is at least `1 − loss` of the price."""

    step: float
    loss: float

    def under(self, prices: Floats) -> Floats:
        return np.rint(prices / self.step) * self.step

    def least_from(self, bound: float) -> float:
        """What a whole combination of the prices is at least, if it is at least `bound`."""
        return round_up(bound * (1 - self.loss) / self.step, 1) * self.step


def grid_under(prices: Floats) -> Grid | None:
    """The coarsest; none if there is none near, or the prices lie on it anyway."""
    prices = np.unique(prices[prices != 0])
    if not len(prices) or prices[0] < 0:
        return None
    for steps in range(1, _MOST_STEPS + 1):
        multiples = np.rint(prices * steps / prices[0])
        step = float((prices / multiples).min())
        loss = float((1 - step * multiples / prices).max())
        if loss <= _MOST_LOSS and (loss * multiples.max() < 0.1):
            return Grid(step, loss) if loss > _ROUND_ALREADY else None
    return None
