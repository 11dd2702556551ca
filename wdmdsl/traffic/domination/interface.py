"""Domination as users call it: on arrays that are checked first."""

from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from wdmdsl.ir import Floats, Ints, refusal
from wdmdsl.lp.budget import Allowance
from wdmdsl.traffic.domination import envelope, filtering
from wdmdsl.traffic.domination.clusters import Clusters, clustered
from wdmdsl.traffic.domination.hull import hull_dominates
from wdmdsl.traffic.domination.support import ROUTE, Kind

#: Beyond this a program takes gigabytes and hours.
_MAX_VARIABLES = 2_000_000


def _checked(matrices: ArrayLike, kind: Kind, at_once: int = 1) -> Floats:
    """One matrix a slot. `at_once` of them are routed in one program; all of them, if zero."""
    if kind not in get_args(Kind):
        message = f"there is no domination `{kind}`"
        raise refusal("value", message, "write total, weak or unsplittable")
    shape = "give a square matrix, or one a slot"
    try:
        array = np.array(matrices, np.float64, ndmin=3)
    except (TypeError, ValueError, OverflowError):
        raise refusal("value", "traffic must be an array of numbers", shape) from None
    if array.ndim != 3 or array.shape[1] != array.shape[2] or not len(array):
        raise refusal("value", f"traffic cannot have the shape {np.shape(matrices)}", shape)
    if not np.isfinite(array).all() or (array < 0).any():
        raise refusal("value", "traffic must be finite and not negative", "correct those entries")
    if array.diagonal(axis1=1, axis2=2).any():
        raise refusal("value", "a node cannot send traffic to itself", "set the diagonal to zero")
    size = envelope.variables(at_once or len(array), array.shape[1], kind)
    if size > _MAX_VARIABLES:
        message = f"this needs a program of {size:,} variables; the limit is {_MAX_VARIABLES:,}"
        mend = "use total domination" + ("" if at_once else ", or the hierarchical scheme")
        raise refusal("limit", message, mend)
    return array


def _refuse_unsplittable(kind: Kind) -> None:
    if kind == "unsplittable":
        message = "a mixture of matrices says nothing about unsplittable variable routing"
        raise refusal("value", message, "use total or weak domination")


def dominates(upper: ArrayLike, lower: ArrayLike, kind: Kind = "weak") -> bool:
    """Whether every network that carries `upper` also carries `lower`.

    `kind` is "total" (with the same routing), "weak" (with any) or "unsplittable" (with one path
    a demand). Each side is a matrix or a set of them. A set dominates what a mixture of its
    members dominates; with unsplittable flows, what one member does.
    """
    above, below = _checked(upper, kind), _checked(lower, kind)
    if above.shape[1] != below.shape[1]:
        message = f"one side has {above.shape[1]} nodes and the other {below.shape[1]}"
        raise refusal("value", message, "give both the same nodes, in the same order")
    if len(above) > 1 and kind != "unsplittable":
        return all(hull_dominates(above, demand, kind) for demand in below)
    return all(
        any(ROUTE[kind](capacity, demand, Allowance()) is not None for capacity in above)
        for demand in below
    )


def non_dominated(
    matrices: ArrayLike, kind: Kind = "weak", *, neighbors: bool = False, hull: bool = False
) -> Ints:
    """The indices, rising, of the matrices that no other dominates. Of equal ones, the first.

    With `neighbors` only the slot before or after counts, the first following the last. With
    `hull`, a mixture of the others counts too.
    """
    array = _checked(matrices, kind)
    if hull:
        _refuse_unsplittable(kind)
        if neighbors:
            raise refusal("value", "`neighbors` and `hull` exclude each other", "choose one")
    if neighbors:
        covers = filtering.covers_by_neighbors(array, kind, Allowance(), periodic=True)
    else:
        covers = filtering.covers_by_any(array, kind, Allowance())
    kept, _ = filtering.stand_ins(covers, len(array))
    for slot in kept if hull else ():
        others = kept[kept != slot]
        if len(others) and hull_dominates(array[others], array[slot], kind):
            kept = others
    return kept


def dominating_matrix(
    matrices: ArrayLike, kind: Kind = "weak", *, hierarchical: bool = False
) -> Floats:
    """One matrix that dominates them all, with the least sum.

    `hierarchical` merges them two by two instead, which is quicker and can give a larger sum.
    """
    array = _checked(matrices, kind, at_once=2 if hierarchical else 0)
    method = envelope.hierarchical if hierarchical else envelope.relaxed
    return method([envelope.Envelope(matrix) for matrix in array], kind, Allowance()).matrix


def cluster(matrices: ArrayLike, count: int, kind: Kind = "weak", *, seed: int = 0) -> Clusters:
    """At most `count` matrices that dominate the set, and as many that it dominates."""
    array = _checked(matrices, kind)
    _refuse_unsplittable(kind)
    for name, value, least in (("count", count, 1), ("seed", seed, 0)):
        if not isinstance(value, int | np.integer) or value < least:
            message = f"`{name}` cannot be {value}"
            raise refusal("value", message, f"give a whole number from {least} up")
    return clustered(array, count, kind, seed)
