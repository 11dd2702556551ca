"""The steps of a traffic pipeline."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import numpy as np

from wdmdsl.ir.limits import MAX_SLOTS
from wdmdsl.language import kinds
from wdmdsl.language.fields import Field
from wdmdsl.language.functions import Context, function
from wdmdsl.language.generators import SEED
from wdmdsl.traffic import amounts, synthesis, traces
from wdmdsl.traffic.nodes import drop, merge, rename
from wdmdsl.traffic.series import Series


def _plain(step: Callable[..., Series]) -> Callable[..., Series]:
    """A step that needs nothing from the scenario around it."""
    return lambda _context, series, **arguments: step(series, **arguments)


def _daily(context: Context, series: Series, **arguments: Any) -> Series:
    nodes = context.module.node_fields(series.nodes, context.at)
    zones = np.array([node.get("timezone", 0) for node in nodes], dtype=float)
    return synthesis.daily(series, zones, **arguments)


def _symmetric(context: Context, series: Series, by: Literal["max", "mean", "sum"]) -> Series:
    remarks = context.module.remarks
    remarks[:] = [remark for remark in remarks if remark not in series.one_way]
    there, back = series.gbps, series.gbps.transpose(0, 2, 1)
    # A list whose rows all have their reverse gives each direction, and loses nothing.
    lossy = series.of_circuits and by != "sum" and not np.array_equal(there, back)
    for slot, *ends in np.argwhere((there > 0) & (back > 0))[:1] if lossy else ():
        first, second = (series.nodes[end] for end in ends)
        rates = f"{there[slot, *ends]:g} and {back[slot, *ends]:g} Gbps"
        message = f"circuits between `{first}` and `{second}` are listed from both ends, "
        message += f"and only the `{by}` of their {rates} is kept"
        mend = "if each row is a duplex circuit, write `symmetric(sum)`"
        context.warn("one-way", message, mend)
    return amounts.symmetric(series, by)


def _folding(step: Callable[..., tuple[Series, list[str]]]) -> Callable[..., Series]:
    def fold(context: Context, series: Series, **arguments: Any) -> Series:
        folded, empty = step(series, **arguments)
        if empty:
            message = f"the trace has no sample for {len(empty)} slots, from `{empty[0]}` on"
            mend = "they are left out, not taken as zero; a longer `step` may fill them"
            context.warn("missing-slots", message, mend)
        return folded

    return fold


_SLOT_COUNT = {"ge": 1, "le": MAX_SLOTS}
_NOISE = (
    Field("noise", kinds.CHANGE, "Each value varies by up to this.", 0, {"ge": 0, "le": 1}),
    SEED._replace(needs="noise"),
)
_FOLD = (
    Field("per", kinds.choice("day", "week"), "Fold into a day, or a week from Monday.", None),
    Field("step", kinds.SECONDS, "Length of a slot; 1 h with `per`.", None, {"ge": 1}),
)
DROP = Field("nodes", kinds.NAMES, "The nodes to remove.")
RENAME = Field("OLD", kinds.NAME, "The new name of the node `OLD`.", stored_as="names")

_step = partial(function, piped=kinds.TRAFFIC)

TABLE = (
    _step(
        "scale(1.8)",
        "Multiplies everything.",
        _plain(amounts.scale),
        Field("factor", kinds.NUMBER, "The multiplier.", bounds={"ge": 0}),
    ),
    _step(
        "normalize(total = 1500 Gbps)",
        "Scales so that the busiest slot has a given total or mean.",
        _plain(amounts.normalize),
        Field("total", kinds.GBPS, "The sum over all pairs.", None, {"ge": 0}),
        Field("mean", kinds.GBPS, "The average over all ordered pairs.", None, {"ge": 0}),
    ),
    _step(
        "daily(slots = 24, noise = 10%, seed = 1)",
        "Spreads one matrix over a day, with an activity curve whose peak is 1.",
        _daily,
        Field("slots", kinds.WHOLE, "Slots in the day.", 24, _SLOT_COUNT),
        *_NOISE,
    ),
    _step(
        "grow(20%, periods = 4)",
        "Turns one matrix into a sequence of periods, each larger than the last.",
        _plain(synthesis.grow),
        Field("by", kinds.CHANGE, "Growth from one period to the next.", bounds={"gt": -1}),
        Field("periods", kinds.WHOLE, "Periods, with the first.", bounds=_SLOT_COUNT),
        *_NOISE,
    ),
    _step(
        "average(per = week, step = 1 h)",
        "The mean of each pair: over all slots, or for each slot of a typical day or week.",
        _folding(traces.average),
        *_FOLD,
    ),
    _step(
        "percentile(95%, per = day)",
        "Like `average`, with the value that a share of the samples do not exceed.",
        _folding(traces.percentile),
        Field("share", kinds.SHARE, "The share of the samples.", bounds={"ge": 0, "le": 1}),
        *_FOLD,
    ),
    _step(
        "peak(per = day)",
        "Like `average`, with the largest value of each pair.",
        _folding(traces.peak),
        *_FOLD,
    ),
    _step(
        'window(from = "2004-03-01", to = "2004-03-07")',
        "Keeps the slots from one date, time or slot to another, both included.",
        _plain(traces.window),
        Field("from", kinds.NAME, "The first to keep.", None, stored_as="first"),
        Field("to", kinds.NAME, "The last to keep.", None, stored_as="last"),
    ),
    _step("drop(Oslo)", "Removes nodes and their traffic.", _plain(drop), DROP, listed=True),
    _step("rename(ATLAng = Atlanta)", "Renames nodes.", _plain(rename), RENAME, pairs=True),
    _step(
        "merge(ATLAM5, into = ATLAng)",
        "Makes several nodes one. Traffic among them is dropped.",
        _plain(merge),
        Field("nodes", kinds.NAMES, "The nodes to merge."),
        Field("into", kinds.NAME, "The node that they become, old or new."),
        listed=True,
    ),
    _step(
        "symmetric(max)",
        "Gives both directions of each pair the same traffic.",
        _symmetric,
        Field("by", kinds.choice("max", "mean", "sum"), "How the two are combined.", "max"),
    ),
)
