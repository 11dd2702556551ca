"""The moments at which a network changes, and the intervals between them."""

import numpy as np

from wdmdsl.ir import Bools, Ints


def steps(periods: int, periodic: bool) -> tuple[Ints, Ints]:
    """The period before and the period after each change. Today is not among them."""
    after = np.arange(0 if periodic and periods > 1 else 1, periods)
    return (after - 1) % periods, after


def lifetime_count(periods: int, periodic: bool) -> int:
    return periods * (periods - 1) + 1 if periodic else periods * (periods + 1) // 2


def lifetimes(periods: int, periodic: bool) -> Bools:
    """Each unbroken run of periods, by run and period. The first is all of them.

    What is counted by its lifetime changes exactly where that begins and ends. So flows can
    tell what stays from what changes without a variable for each path.
    """
    runs = [
        (np.arange(periods) - start) % periods < length
        for length in range(periods - 1, 0, -1)
        for start in range(periods if periodic else periods - length + 1)
    ]
    return np.array([np.ones(periods, bool), *runs])
