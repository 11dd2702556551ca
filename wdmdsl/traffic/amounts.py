"""Steps that change how much traffic there is."""

from dataclasses import replace
from typing import Literal

import numpy as np

from wdmdsl.ir import InputError, Mismatch
from wdmdsl.traffic.series import MAX_GBPS, Series, check_size, on_nodes


def scale(series: Series, factor: float) -> Series:
    if factor < 0:
        raise Mismatch("traffic cannot be negative", "use a factor of zero or more")
    if not float(series.gbps.max(initial=0)) * factor <= MAX_GBPS:
        raise Mismatch("this makes the traffic absurdly large", "check the factor", "limit")
    return replace(series, gbps=series.gbps * factor)


def normalize(series: Series, total: float | None = None, mean: float | None = None) -> Series:
    """Scale so that the busiest slot sums to `total`, or averages `mean` over ordered pairs."""
    if mean is not None and total is None:
        total = mean * len(series.nodes) * (len(series.nodes) - 1)
    elif mean is not None or total is None:
        mend = "write `normalize(total = 1 Tbps)` or `normalize(mean = 10 Gbps)`"
        raise Mismatch("`normalize` takes either `total` or `mean`", mend)
    busiest = float(series.gbps.sum(axis=(1, 2)).max())
    if total and not busiest:
        raise Mismatch("there is no traffic to scale", "give some demand a rate above zero")
    return replace(scale(series, total / busiest if total else 0), doubt=None)


def symmetric(series: Series, by: Literal["max", "mean", "sum"] = "max") -> Series:
    there, back = series.gbps, series.gbps.transpose(0, 2, 1)
    both = np.maximum(there, back) if by == "max" else (there + back) / (2 if by == "mean" else 1)
    return replace(series, gbps=both)


def add(first: Series, second: Series) -> Series:
    """The sum over the nodes of both. A single matrix is added to every slot of the other."""
    if doubt := first.doubt or second.doubt:
        raise InputError(doubt)
    short, long = sorted((second, first), key=lambda series: len(series.slots))
    if len(short.slots) > 1 and short.slots != long.slots:
        counts = f"{len(first.slots)} and {len(second.slots)}"
        message = f"these two have different slots ({counts}, by name and order)"
        raise Mismatch(message, "bring both to the same slots first", "shape")
    nodes = tuple(dict.fromkeys(first.nodes + second.nodes))
    check_size(len(long.slots), len(nodes))
    gbps = on_nodes(first, nodes) + on_nodes(second, nodes)
    mentions, one_way = {**second.mentions, **first.mentions}, first.one_way + second.one_way
    return replace(long, nodes=nodes, gbps=gbps, mentions=mentions, one_way=one_way)
