"""The traffic steps that rest on domination. They import a solver, so only when they run."""

from dataclasses import replace
from typing import Any

from wdmdsl.ir import Floats, InputError, Mismatch
from wdmdsl.language import kinds
from wdmdsl.language.fields import Field
from wdmdsl.language.functions import Context, Function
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

TABLE = (
    Function(
        "non_dominated",
        "Keeps the slots that no other slot dominates.",
        "non_dominated(weak)",
        _non_dominated,
        (
            _KIND,
            Field("neighbors", kinds.FLAG, "Only the slot before or after counts.", False),
            Field("hull", kinds.FLAG, "A mixture of other slots counts too.", False),
        ),
        piped=kinds.TRAFFIC,
    ),
    Function(
        "dominating_matrix",
        "One matrix of least sum that dominates every slot.",
        "dominating_matrix(weak, hierarchical = true)",
        _dominating_matrix,
        (_KIND, Field("hierarchical", kinds.FLAG, "Merge the slots two by two.", False)),
        piped=kinds.TRAFFIC,
    ),
    Function(
        "cluster",
        "A few matrices that bound the traffic from above or below, or the excess between the two.",
        "cluster(4, take = upper)",
        _cluster,
        (
            Field("count", kinds.WHOLE, "The most matrices to make.", bounds={"ge": 1}),
            Field("kind", kinds.choice("total", "weak"), "Which domination.", "weak"),
            Field("take", kinds.choice("upper", "lower", "excess"), "Which set.", "upper"),
            SEED,
        ),
        piped=kinds.TRAFFIC,
    ),
)
