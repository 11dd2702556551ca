"""A schedule with few set-ups, rounded from an LP over the slots that force them.

Which node lends its lightpaths to which, and when, is more than single moves can find out.
"""

import numpy as np

from wdmdsl.bounds.relaxation import Relaxation
from wdmdsl.ir import Floats, Ints
from wdmdsl.ir.arguments import holds
from wdmdsl.lp.grid import MARGIN
from wdmdsl.strategies.grooming.kernels.state import GOAL, HOP, SETUPS
from wdmdsl.strategies.grooming.phase import Phase
from wdmdsl.strategies.grooming.state.problem import Layout

#: The most that the LP may take of what is left of the run.
_SHARE = 0.4
#: Lightpaths a pair, on average, under which too little of the LP survives rounding.
_LEAST_LOAD = 0.7


def _rounded(fractions: Floats) -> Ints:
    """Whole counts by period, source and target, on no more ports than the fractions take.

    All periods of a pair are rounded from one threshold, which adds few set-ups.
    """
    count = np.floor(fractions + MARGIN).astype(np.int64)
    leaving, entering = (
        np.floor(fractions.sum(axis=axis).max(axis=0) + MARGIN) - count.sum(axis=axis)
        for axis in (2, 1)
    )
    for offset in np.linspace(0.1, 0.9, 9):
        more = np.floor(fractions + offset).astype(np.int64) - count
        for source, target in np.argwhere(more.any(axis=0)).tolist():
            added = more[:, source, target]
            if (added <= np.minimum(leaving[:, source], entering[:, target])).all():
                count[:, source, target] += added
                leaving[:, source] -= added
                entering[:, target] -= added
    return count


def rounded_schedule(phase: Phase) -> tuple[Layout, Ints] | None:
    """Lightpaths for all slots, which may fall a little short, and the slots that decided them."""
    run, problem, instance = phase.run, phase.problem, phase.run.instance
    heavy = instance.peak.mean() > _LEAST_LOAD
    if not (heavy and problem.is_plain and problem.criteria[GOAL, SETUPS]):
        return None
    tell = run.ledger.record if holds("hop_counts", instance.scenario) else lambda _: None
    found = Relaxation(instance, run, problem.given).schedule(_SHARE, tell)
    if found is None:
        return None
    slots, fractions = found
    counts = _rounded(fractions[:, 0])
    up = np.hstack([problem.candidates.by_option(count[None]) for count in counts])
    latest = np.searchsorted(slots, np.arange(instance.slots), side="right") - 1
    if not run.scenario.policy.periodic:
        latest = latest.clip(0)
    return Layout(up[:, latest], np.zeros(0, HOP), None), slots
