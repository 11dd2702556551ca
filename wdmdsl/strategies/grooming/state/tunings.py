"""Ways to anneal, and which of them suit which policy. The figures were tuned on traces and
generated traffic of 11 to 100 nodes."""

from typing import NamedTuple

import numpy as np

from wdmdsl.strategies.grooming.kernels.state import HARD, SOFT
from wdmdsl.strategies.grooming.loading.tunings import is_sparse
from wdmdsl.strategies.grooming.state.problem import GroomingProblem


class Tuning(NamedTuple):
    """Energy is measured in the traffic of one lightpath. `kernels/state.py` has the modes."""

    mode: int = HARD
    #: The temperature at the start and at the end of a round.
    hot: float = 0.05
    cold: float = 0.005
    #: Energy of each hop that traffic takes, of overflow, and of any overflow at all.
    toll: float = 0.1
    weight: float = 1.0
    jump: float = 0.02
    #: Under `SOFT`, how hard an arc resists transit.
    stiffness: float = 0.0
    #: What an arc's weight grows by each time that it is found overfull.
    weight_step: float = 0.0
    #: The energy of the goal itself. Without it, only a limit keeps the goal down.
    pull: float = 0.0
    #: The share of the penalty in layers not yet tried that a move is hoped to remove.
    hope: float = 0.1
    #: Shares of the moves: that start from an overfull arc, that only reroute, that only drop a
    #: lightpath, and that make neighbouring periods alike.
    focus: float = 0.7
    reroutes: float = 0.3
    drop: float = 0.0
    flatten: float = 0.0


#: A round anneals in the first tuning, and then for a shorter time in the second, if any.
Round = tuple[Tuning, ...]

PLAIN = Tuning()
REPAIR = Tuning(cold=0.01, drop=0.1)
CARRY = Tuning(cold=0.001, toll=0.01, jump=0, drop=0.02)
#: The goal itself is the energy, and overflow is dear.
_PULLED = Tuning(toll=0.02, weight=10, pull=1, focus=0.5)
FEWER_SETUPS = _PULLED._replace(hot=0.5, cold=0.05, jump=0.2, hope=0.5, drop=0.05, flatten=0.5)
SHORTER_PATHS = _PULLED._replace(cold=0.001, jump=0.1, reroutes=0.5)
#: Where lightpaths have a price too, they come and go as the paths make them pay.
PAYING_PATHS = SHORTER_PATHS._replace(hot=0.1, cold=0.005, reroutes=0.2, drop=0.1)

_HARD_COLD = Tuning(hot=0.02, cold=0.004, toll=0.03, weight_step=0.02)
_HARD_SHORT_PATHS = Tuning(toll=0.5, jump=0.01, hope=0, focus=0.4)
_HARD_WEIGHTED = Tuning(hot=0.1, cold=0.01, toll=0.3, weight_step=0.03)
_SOFT_HOT = Tuning(
    SOFT, hot=0.4, cold=0.04, toll=1, weight=5, jump=0.05, stiffness=0.4, hope=0, focus=0.2
)
_SOFT_WARM = _SOFT_HOT._replace(hot=0.15, cold=0.015, toll=0.6, jump=0.03, stiffness=0.5, focus=0.3)
#: Soft arcs suit demands of like sizes: a median of at least this share of the mean.
_EVEN = 0.3
_SOFT_FLAT = _SOFT_HOT._replace(hot=0.15, cold=0.01, stiffness=0.2)


def rounds_for(problem: GroomingProblem) -> tuple[Round, ...]:
    """The kinds of round that the searchers take in turn."""
    rules = problem.rules
    if rules.allowance:
        return ((CARRY,),)
    if rules.reconfigurable:  # A period in which all fits is best left alone.
        soft, hard = _SOFT_WARM._replace(focus=1), PLAIN._replace(focus=1, hope=0)
        if rules.unsplittable:
            return ((hard,),)
        return (soft, hard), (hard,), (_SOFT_HOT._replace(focus=1), hard)
    weighted = (_HARD_WEIGHTED,), (_HARD_WEIGHTED._replace(hot=0.2, toll=0.5), _HARD_COLD)
    if rules.unsplittable:
        return weighted
    if rules.fixed:
        return (_SOFT_WARM,), (_SOFT_WARM._replace(hot=0.1, cold=0.01, toll=0.3), _HARD_COLD)
    if problem.has_mixes and is_sparse(problem.instance):
        return (_HARD_WEIGHTED, _HARD_COLD), (_SOFT_WARM, _HARD_COLD), (_HARD_WEIGHTED, _HARD_COLD)
    peak = problem.instance.peak
    flat = [] if np.median(peak) < _EVEN * peak.mean() else [(_SOFT_FLAT,)]
    cooled = (_SOFT_HOT, _HARD_COLD), (_SOFT_WARM, _HARD_COLD)
    return (_SOFT_WARM, PLAIN), *flat, *cooled, *flat, (_HARD_SHORT_PATHS, _HARD_COLD)
