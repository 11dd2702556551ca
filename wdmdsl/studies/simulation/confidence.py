"""Confidence intervals for a blocking probability, from batches of correlated requests."""

import numpy as np
from scipy.special import ndtri, stdtrit

from wdmdsl.ir import Floats, Ints

_UPPER_TAIL = 0.975


def intervals(arrivals: Ints, blocked: Ints) -> Floats:
    """A 95% interval for each column of counts by batch, as rows of low and high.

    Batch means see that blocking comes in bursts, and Wilson's interval stays honest when there
    are few blocked requests or none. The result takes in both.
    """
    batches, total = len(arrivals), np.maximum(arrivals.sum(axis=0), 1)
    share = blocked.sum(axis=0) / total
    residuals = blocked - share * arrivals
    error = np.sqrt((residuals**2).sum(axis=0) * batches / (batches - 1)) / total
    margin = stdtrit(batches - 1, _UPPER_TAIL) * error

    weight = ndtri(_UPPER_TAIL) ** 2 / total
    centre = (share + weight / 2) / (1 + weight)
    radius = np.sqrt(weight * (share * (1 - share) + weight / 4)) / (1 + weight)

    low = np.minimum(share - margin, centre - radius)
    high = np.maximum(share + margin, centre + radius)
    bounds: Floats = np.column_stack([low, np.where(arrivals.any(axis=0), high, 1)])
    return bounds.clip(0, 1).round(12)
