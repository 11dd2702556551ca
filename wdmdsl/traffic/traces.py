"""Steps that make a long trace usable: folding it, and cutting a window out of it."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from wdmdsl.ir import Floats, Ints, Mismatch
from wdmdsl.traffic.series import Series, Times, numbered, slot_number
from wdmdsl.traffic.synthesis import clock

Per = Literal["day", "week"] | None
#: The folded traffic, and the slots of the period that had no sample and are left out.
Folded = tuple[Series, list[str]]

_DAY = 86_400
_PERIODS = {"day": _DAY, "week": 7 * _DAY}
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_A_MONDAY = np.datetime64("1970-01-05", "s")
_DATE = re.compile(r"\d{4}-\d\d(-\d\d([ T]\d\d:\d\d(:\d\d)?)?)?")


def average(series: Series, per: Per = None, step: float | None = None) -> Folded:
    return _fold(series, per, step, lambda samples: samples.mean(axis=0))


def peak(series: Series, per: Per = None, step: float | None = None) -> Folded:
    return _fold(series, per, step, lambda samples: samples.max(axis=0))


def percentile(series: Series, share: float, per: Per = None, step: float | None = None) -> Folded:
    """The smallest sample that `share` of the samples do not exceed, as carriers bill by."""
    return _fold(series, per, step, lambda s: np.quantile(s, share, axis=0, method="inverted_cdf"))


def time_labels(times: Times) -> tuple[str, ...]:
    """Times as text, no finer than they need."""
    seconds = times.astype("datetime64[s]").astype(np.int64)
    unit: Literal["s", "m", "D"] = (
        "s" if (seconds % 60).any() else "m" if (seconds % _DAY).any() else "D"
    )
    return tuple(str(text).replace("T", " ") for text in np.datetime_as_string(times, unit=unit))


def _fold(
    series: Series, per: Per, step: float | None, reduce: Callable[[Floats], Floats]
) -> Folded:
    """Reduce the samples that fall into each slot. A missing sample counts for nothing."""
    if per is None and step is None:
        return replace(series, slots=numbered(1), gbps=reduce(series.gbps)[None], times=None), []
    if series.times is None:
        mend = "read a trace whose slots are dates and times, or leave out `per` and `step`"
        raise Mismatch("this traffic has no timestamps to fold by", mend)
    length = 3600 if step is None else round(step)
    if (step is not None and step != length) or (per and _PERIODS[per] % length):
        mend = "choose one such as `15 min` or `1 h`"
        raise Mismatch(f"`step` must be whole seconds that divide the {per or 'trace'}", mend)
    seconds = (series.times - _A_MONDAY).astype("timedelta64[s]").astype(np.int64)
    if length > 366 * _DAY:
        raise Mismatch("`step` is longer than a year", "leave it out to get one matrix")
    bins: Ints = (seconds % _PERIODS[per] if per else seconds) // length
    order = np.argsort(bins, kind="stable")
    filled, starts = np.unique(bins[order], return_index=True)
    gbps = np.stack([reduce(series.gbps[group]) for group in np.split(order, starts[1:])])
    if per is None:
        times = _A_MONDAY + (filled * length).astype("timedelta64[s]")
        return replace(series, slots=time_labels(times), gbps=gbps, times=times), []
    labels = [_label(start, per, length) for start in range(0, _PERIODS[per], length)]
    empty = [labels[index] for index in np.setdiff1d(np.arange(len(labels)), filled)]
    return replace(series, slots=tuple(labels[i] for i in filled), gbps=gbps, times=None), empty


def _label(start: int, per: Per, length: int) -> str:
    time = clock(start % _DAY, length % 60 != 0)
    return time if per == "day" else f"{_WEEKDAYS[start // _DAY]} {time}"


def window(series: Series, first: str | None = None, last: str | None = None) -> Series:
    """Keep slots between two dates or times of a trace, or between two slots by name."""
    if series.times is None:
        place = np.arange(len(series.slots))
        keep = place >= (0 if first is None else slot_number(series.slots, first))
        keep &= place <= (len(place) if last is None else slot_number(series.slots, last))
    else:
        keep = np.ones(len(series.slots), dtype=bool)
        if first is not None:
            keep &= series.times >= _moment(first)
        if last is not None:
            # One more of its own unit: a date means the whole of that day.
            keep &= series.times < _moment(last) + 1
    if not keep.any():
        mend = f"the traffic runs from `{series.slots[0]}` to `{series.slots[-1]}`"
        raise Mismatch("no slot lies in this window", mend)
    slots = tuple(slot for slot, kept in zip(series.slots, keep, strict=True) if kept)
    times = None if series.times is None else series.times[keep]
    return replace(series, slots=slots, gbps=series.gbps[keep], times=times)


def _moment(text: str) -> np.datetime64:
    try:
        if _DATE.fullmatch(text):
            return np.datetime64(text)
    except ValueError:
        pass
    raise Mismatch(f"`{text}` is not a date", 'write "2004-03-01" or "2004-03-01 18:30"')
