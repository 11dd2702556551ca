"""Tells the subtotals of a table, such as the row `A,Total,17`, from a node of that name."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from wdmdsl.formats.vocabulary import headings
from wdmdsl.ir import Bools, Diagnostic, warning
from wdmdsl.traffic.series import Series, on_nodes

#: A sheet adds up figures that it shows, and saves, rounded.
_ROUNDING = 0.01


def without_subtotals(
    series: Series, declared: Callable[[], list[str]], remarks: list[Diagnostic]
) -> Series:
    """A node named like a total is one if the topology lacks it and its figures are the sums."""
    named = [name for name in series.nodes if headings.is_total(name)]
    if not (named := [name for name in named if name not in declared()]):
        return series
    real = np.array([name not in named for name in series.nodes])
    totals = [name for name in named if _adds_up(series, series.nodes.index(name), real)]
    for name in named:
        if name in totals:
            message = f"the traffic of `{name}` is the sum of the rest, and is left out"
            mend = "if it is a node, declare it in a `topology`"
        else:
            message = f"`{name}` is read as a node, and its traffic is planned"
            mend = "if it stands for totals, remove them, or add the step `drop`"
        remarks.append(warning("subtotals", message, mend, series.mentions.get(name)))
    kept = tuple(name for name in series.nodes if name not in totals)
    return replace(series, nodes=kept, gbps=on_nodes(series, kept), left_out=tuple(totals))


def _adds_up(series: Series, node: int, real: Bools) -> bool:
    """At least one sum must be of several demands: two equal demands prove nothing."""
    demands = series.gbps[:, real][:, :, real]
    stated = np.concatenate([series.gbps[:, real, node], series.gbps[:, node, real]])
    sums = np.concatenate([demands.sum(axis=2), demands.sum(axis=1)])
    terms = np.concatenate([(demands > 0).sum(axis=2), (demands > 0).sum(axis=1)])
    given = stated > 0
    return bool((terms[given] > 1).any()) and np.allclose(stated[given], sums[given], _ROUNDING, 0)
