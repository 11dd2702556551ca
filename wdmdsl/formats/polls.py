"""What pollers do to a trace: they ask one pair after the other, and some do not answer."""

from itertools import pairwise

import numpy as np

from wdmdsl.ir import Bools, Floats, Ints

#: Seconds. Times that lie this far apart are never of one poll.
_APART = 300
#: Times that lie closer than this are of one poll, even if the polls are irregular.
_CLOSE = 30
#: Seconds between polls, where no pair was polled twice.
_USUAL_PERIOD = 120


def first_of_poll(seconds: Ints, slots: Ints, pairs: Ints) -> Ints:
    """For the time of each slot, the slot that begins its poll. The others are by entry.

    A poll ends at a pause of half the period, or when one of its pairs is polled again.
    """
    order, first = np.argsort(seconds), np.arange(len(seconds))
    shortest = np.diff(seconds[order]).min(initial=_APART)
    if shortest >= _APART:
        return first
    by_pair = np.lexsort((seconds[slots], pairs))
    slots, times = slots[by_pair], seconds[slots[by_pair]]
    steps = np.where(np.diff(pairs[by_pair]) == 0, np.diff(times), 0)
    period = np.quantile(steps[steps > 0], 0.5, method="lower") if steps.any() else _USUAL_PERIOD
    pause, periods = min(period / 2, _APART), steps[steps > 0] / period
    regular = 5 * np.count_nonzero(abs(periods - periods.round()) < 0.2) >= 4 * len(periods)
    if shortest >= pause or not (regular or shortest < _CLOSE):
        return first
    # For each slot, the last time at which one of its pairs was polled before.
    before, again = np.full(len(seconds), -np.inf), steps >= period / 2
    np.maximum.at(before, slots[1:][again], times[:-1][again])
    for previous, slot in pairwise(order):
        start = first[previous]
        if seconds[slot] - seconds[previous] < pause and before[slot] < seconds[start]:
            first[slot] = start
    return first


def fill_missing(gbps: Floats, measured: Bools) -> Bools:
    """Give each NaN the mean of its pair over the slots that were `measured`.

    So it changes neither that mean nor the pair's peak. Returns the pairs without any sample.
    """
    missing = np.isnan(gbps)
    gbps[missing] = 0
    samples = np.count_nonzero(~missing[measured], axis=0)
    np.copyto(gbps, gbps.sum(axis=0) / np.maximum(samples, 1), where=missing)
    return np.asarray(samples == 0)
