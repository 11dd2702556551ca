"""What a property is: a claim that a scenario alone can refute, so that a file reproduces it."""

from collections.abc import Callable, Collection
from enum import Enum
from typing import NamedTuple, TypeVar

import numpy as np

from wdmdsl.checker import audit
from wdmdsl.ir import Design, Scenario

#: Figures of a solver that are this close, relatively, count as equal.
_TOLERANCE = 1e-5
_Value = TypeVar("_Value")


class FalsifiedError(Exception):
    """The claim does not hold for the scenario."""


class UndecidedError(Exception):
    """The case shows nothing: the claim's premise fails, or it is too large to settle."""


class Exercised(Enum):
    FULLY = "fully"
    #: A plan was audited, but there was no optimum to hold it against.
    PARTLY = "partly"


class Property(NamedTuple):
    """`check` raises one of the two errors above, or returns having exercised the claim.

    Generated scenarios keep to `features` and `objectives`. `prepare` sets a scenario up for the
    check, and its result is what is saved if the check fails.
    """

    name: str
    claim: str
    check: Callable[[Scenario], Exercised | None]
    features: Collection[str] = ("slots",)
    objectives: Collection[str] = ("transceivers",)
    prepare: Callable[[Scenario], Scenario] = lambda scenario: scenario
    #: Whether it runs a strategy, which on a large scenario takes seconds.
    solves: bool = False
    #: Its part of the time, against the other properties'.
    weight: float = 1.0


def insist(holds: _Value | None, otherwise: str) -> _Value:
    if not holds:
        raise FalsifiedError(otherwise)
    return holds


def premise(holds: _Value | None, otherwise: str) -> _Value:
    if not holds:
        raise UndecidedError(otherwise)
    return holds


def at_most(first: float, second: float) -> bool:
    return first <= second or first - second <= _TOLERANCE * max(1.0, min(abs(first), abs(second)))


def equal(first: float, second: float) -> bool:
    return at_most(first, second) and at_most(second, first)


def audited(scenario: Scenario, design: Design, what: str) -> dict[str, float]:
    """The metrics of a design that has to pass the audit."""
    verdict = audit(scenario, design)
    if not verdict.passed:
        raise FalsifiedError(f"{what} fails the audit: {verdict.violations[0]}")
    return verdict.metrics


def chance(scenario: Scenario) -> np.random.Generator:
    """The source of any choice that a check makes."""
    return np.random.default_rng(scenario.solve.seed)
