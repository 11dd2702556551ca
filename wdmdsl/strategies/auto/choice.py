"""Choosing between SCIP and the search."""

from wdmdsl.models.instance import Instance
from wdmdsl.strategies.exact import solve as exact
from wdmdsl.strategies.exact.program import estimate_size
from wdmdsl.strategies.run import Run


def choose(instance: Instance) -> tuple[str, str]:
    """The strategy, and the reason for it."""
    return "exact", f"the exact model has about {estimate_size(instance).variables:,} variables"


def solve(run: Run) -> None:
    exact.solve(run)
