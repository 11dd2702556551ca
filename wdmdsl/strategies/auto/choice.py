"""Choosing between SCIP and the search."""

from wdmdsl.models.instance import Instance
from wdmdsl.strategies.direct import offer_direct
from wdmdsl.strategies.exact import solve as exact
from wdmdsl.strategies.exact.declaration import EXACT
from wdmdsl.strategies.exact.program import estimate_size
from wdmdsl.strategies.run import Run
from wdmdsl.strategies.upgrade import offer_unchanged

#: SCIP mostly proves a model with no more variables than this within a second.
_TINY = 500
#: The part of the run, and the most in seconds, that it gets before the search takes over.
_EXACT_SHARE, _EXACT_SECONDS = 0.25, 4.0


def choose(instance: Instance) -> tuple[str, str]:
    """The strategy, and the reason for it."""
    if obstacles := EXACT.obstacles(instance.scenario):
        return "search", obstacles[0].message
    variables = estimate_size(instance).variables if instance.nodes**2 <= _TINY else None
    if variables is None or variables > _TINY:
        size = (
            f"has about {variables:,} variables" if variables else f"spans {instance.nodes} nodes"
        )
        return "search", f"the exact model {size}, too many for SCIP to be quick"
    return "exact", (
        f"the exact model has only about {variables} variables; "
        "the search takes over if SCIP does not prove it soon"
    )


def solve(run: Run) -> None:
    if choose(run.instance)[0] == "exact":
        offer_unchanged(run)
        offer_direct(run)
        exact.optimize(run, min(_EXACT_SHARE, _EXACT_SECONDS / max(run.remaining, 1e-9)))
    if not run.stopped:
        from wdmdsl.strategies.search import solve as search

        search.solve(run)
