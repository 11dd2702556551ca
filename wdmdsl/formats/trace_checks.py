"""Warnings about traffic that was read correctly but looks wrong."""

from collections.abc import Callable

import numpy as np

from wdmdsl.formats.files.place import Place
from wdmdsl.traffic.series import Series

Where = Callable[[int], tuple[Place, int]]

#: One demand that is this many times a whole busy slot is more likely a counter's glitch.
_WILD_IN_A_TRACE = 5
#: In a few matrices there is no busy slot to go by, and real demands differ widely.
_WILD_IN_A_MATRIX = 100
#: So is one that rises this far above its own high values, if it matters to the total.
_SPIKE = 50
_FEWEST_TO_COMPARE = 5
BOTH_WAYS = (
    "if each figure holds for both directions, add `| symmetric()`; "
    "for a list of circuits, `| symmetric(sum)`"
)
_SUMMARIES = ("average", "avg", "mean", "max", "maximum", "min", "minimum", "peak")


def check_outlier(series: Series, where: Where) -> None:
    """`where` locates a cell of the flattened array."""
    gbps = series.gbps
    if np.count_nonzero(gbps) < _FEWEST_TO_COMPARE:
        return
    cell = int(gbps.argmax())
    slot, source, target = np.unravel_index(cell, gbps.shape)
    largest, totals = gbps[slot, source, target], gbps.sum(axis=(1, 2))
    totals[slot] -= largest
    busy = np.quantile(totals[totals > 0], 0.9, method="lower") if totals.any() else 0
    wild = _WILD_IN_A_TRACE if len(totals) >= _FEWEST_TO_COMPARE else _WILD_IN_A_MATRIX
    usual = np.quantile(gbps[:, source, target], 0.9, method="lower")
    spike = len(totals) >= _FEWEST_TO_COMPARE and largest > max(_SPIKE * usual, busy / 2) and usual
    if busy and (largest > wild * busy or spike):
        place, line = where(cell)
        message = (
            f"`{series.nodes[source]} -> {series.nodes[target]}` in slot `{series.slots[slot]}` "
            f"is wild: {largest / busy:,.1f} times all the other traffic of a busy slot"
        )
        mend = "if it is a glitch, correct it, or leave it out with `window` or `percentile`"
        place.warn("outlier", message, mend, line)


def check_times(series: Series, where: Where) -> None:
    """`where` locates a slot."""
    counted = sum(slot[0].isdigit() for slot in series.slots)
    for index, slot in enumerate(series.slots if counted > 2 else ()):
        if slot.lower() in _SUMMARIES:
            place, line = where(index)
            message = f"`{slot}` is read as one more slot"
            place.warn("summary", message, "if it only sums up the others, remove it", line, slot)
    if series.times is None or len(series.times) < 3:
        return
    if (series.gbps > 0).sum(axis=0).max() == 1 and np.count_nonzero(series.gbps) > 1:
        place, line = where(1)
        message = "each date is a slot, but no pair has traffic at two of them"
        mend = f"if these demands hold at the same time, say so: {place.options.call(slot='[]')}"
        place.warn("dates", message, mend, line)
        return
    steps = np.diff(series.times).astype(np.int64)
    if (steps < 0).any():
        place, line = where(int((steps < 0).argmax()) + 1)
        message = "time runs backwards here, and slots keep the order of the file"
        place.warn("order", message, "sort the rows, if the order of the slots matters", line)
        return
    usual = np.quantile(steps, 0.5, method="lower")
    missing = np.maximum(np.round(steps / usual) - 1, 0)
    if missing.any():
        place, line = where(int((missing > 0).argmax()) + 1)
        message = f"{missing.sum():,.0f} time steps are missing, the first before this one"
        place.remark("gaps", message + "; they are left out, not taken as zero", line=line)


def check_one_way(series: Series, place: Place) -> None:
    """Some formats list each pair once and mean both directions, and do not say so."""
    used = series.gbps.max(axis=0) > 0
    if used.sum() >= max(3, len(series.nodes)) and not (used & used.T).any():
        place.warn("one-way", "every pair has traffic in one direction only", BOTH_WAYS)
