"""What a bounding argument concludes."""

from typing import NamedTuple


class Bound(NamedTuple):
    """No plan has a better value of `metric`: less, or more where more is better."""

    metric: str
    value: float
    argument: str


class StageBound(NamedTuple):
    """A bound on one stage of the objective, with its sign turned so that less is better.

    It holds for plans whose earlier stages, signed likewise, are at most `given`.
    """

    stage: int
    value: float
    argument: str
    given: tuple[float, ...] = ()


class Refutation(NamedTuple):
    """No plan exists, for a reason that is put in the user's terms."""

    reason: str


Proof = Bound | StageBound | Refutation
