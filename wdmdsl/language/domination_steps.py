"""The traffic steps that rest on domination. They import a solver, so only when they run."""

from dataclasses import replace
from functools import partial
from typing import Any

from wdmdsl.ir import Floats, InputError, Mismatch
from wdmdsl.language import kinds
from wdmdsl.language.fields import Field
from wdmdsl.language.functions import Context, function
from wdmdsl.language.generators import SEED
from wdmdsl.traffic.series import Series, numbered


def _apply(name: str, series: Series, **arguments: Any) -> Any:
    from wdmdsl.traffic import domination

    try:
        return getattr(domination, name)(series.gbps, **arguments)
    except InputError as error:
        fault = error.diagnostics[0]
        raise Mismatch(fault.message, fault.help, fault.code) from None


def _replaced(series: Series, gbps: Floats) -> Series:
    return replace(series, slots=numbered(len(gbps)), gbps=gbps, times=None)


def _non_dominated(_context: Context, series: Series, **arguments: Any) -> Series:
    kept = _apply("non_dominated", series, **arguments)
    slots = tuple(series.slots[slot] for slot in kept)
    times = None if series.times is None else series.times[kept]
    return replace(series, slots=slots, gbps=series.gbps[kept], times=times)


def _dominating_matrix(_context: Context, series: Series, **arguments: Any) -> Series:
    return _replaced(series, _apply("dominating_matrix", series, **arguments)[None])


def _cluster(_context: Context, series: Series, take: str, **arguments: Any) -> Series:
    return _replaced(series, getattr(_apply("cluster", series, **arguments), take))


_KIND = Field("kind", kinds.choice("total", "weak", "unsplittable"), "Which domination.", "weak")

_step = partial(function, piped=kinds.TRAFFIC)

TABLE = (
    _step(
        "non_dominated(weak)",
        "Keeps the slots that no other slot dominates.",
        _non_dominated,
        _KIND,
        Field("neighbors", kinds.FLAG, "Only the slot before or after counts.", False),
        Field("hull", kinds.FLAG, "A mixture of other slots counts too.", False),
    ),
    _step(
        "dominating_matrix(weak, hierarchical = true)",
        "One matrix of least sum that dominates every slot.",
        _dominating_matrix,
        _KIND,
        Field("hierarchical", kinds.FLAG, "Merge the slots two by two.", False),
    ),
    _step(
        "cluster(4, take = upper)",
        "A few matrices that bound the traffic from above or below, or the excess between the two.",
        _cluster,
        Field("count", kinds.WHOLE, "The most matrices to make.", bounds={"ge": 1}),
        Field("kind", kinds.choice("total", "weak"), "Which domination.", "weak"),
        Field("take", kinds.choice("upper", "lower", "excess"), "Which set.", "upper"),
        SEED,
    ),
)
