"""Getting the waiting lightpaths up, by throwing others out and placing those in turn."""

import math
from collections.abc import Iterator

import numpy as np

from wdmdsl.lp import Budget
from wdmdsl.strategies.spectrum.kernels.state import MoveSettings
from wdmdsl.strategies.spectrum.partial import PartialAssignment

#: At first a request takes a detour of this many hops rather than throw another out.
BASE_WEIGHT = 2.5
#: Requests that are hard to place grow heavy, so that the others go round them.
_REPAIR = MoveSettings(temperature=0.3, growth=0.3, shake=0.0)
#: What is left of a request's gain in weight after as many moves as there are requests.
_MEMORY = 0.99
#: Moves without progress, for each pair of requests, after which a search is taken to be stuck.
_PATIENCE = 100
#: Some arrangements cannot be reached one move at a time. After this many moves for each request
#: without progress, a few lightpaths are lifted together.
_PERTURB_AFTER, _PERTURBED = 50, 6
#: The record that any complete placement beats.
COMPLETE = (0.0, math.inf)


def patience(partial: PartialAssignment) -> int:
    """Moves after which a search that has not got on gives up."""
    return _PATIENCE * (len(partial.requests) + 5) ** 2


def first_placement(partial: PartialAssignment, *, by_value: bool = False) -> None:
    """Type by type, so that few guards are needed; lasting and long lightpaths first.

    `by_value` is for when not all will fit: those come first that give the most for a hop.
    """
    requests = partial.requests
    lasting = partial.state.up.sum(axis=1, dtype=np.int64)[requests["schedule"]]
    order = np.lexsort((-requests["least"], -lasting, requests["kind"]))
    if by_value:
        order = np.argsort(requests["least"] / requests["value"], kind="stable")
    hops = np.array([len(partial.routes[number].links) for number in order])
    if hops.any():
        order = order[np.lexsort((-hops, requests["kind"][order]))]
        partial.fit(order, as_routed=True)
    partial.fit(order[requests["hops"][order] == 0])
    requests["base"] = BASE_WEIGHT
    forget(partial, 0.0)


def forget(partial: PartialAssignment, memory: float) -> None:
    """Let weights sink toward their base. A lightpath keeps what its devices take."""
    requests = partial.requests
    dear = requests["excess"] * (requests["excess"] > requests["base"])
    rest = requests["base"] + dear
    requests["weight"] = rest + (requests["weight"] - rest) * memory


def records(
    partial: PartialAssignment,
    budget: Budget,
    record: tuple[float, float],
    moves: float,
    settings: MoveSettings = _REPAIR,
) -> Iterator[None]:
    """Yields whenever the assignment beats the record, and ends after `moves` moves that do not.

    If the record's excess is -∞ it stays so: only the missing value counts.
    """
    tally, size = partial.state.tally, len(partial.requests)
    last = perturbed = partial.moves
    while True:
        if partial.beats(record):
            excess = record[1] if record[1] == -math.inf else float(tally["excess"][0])
            record, last = (float(tally["missing"][0]), excess), partial.moves
            yield
        if budget.stopped or partial.moves - last >= moves:
            return
        if partial.moves - max(last, perturbed) > _PERTURB_AFTER * size:
            perturbed = partial.moves
            partial.lift(partial.random.permutation(size) < _PERTURBED)
        before = partial.moves
        partial.step(settings, record, min(moves - (before - last), 10 * size + 100))
        forget(partial, _MEMORY ** ((partial.moves - before) / len(partial.requests)))


def repair(partial: PartialAssignment, budget: Budget, moves: float) -> bool:
    """Whether everything got placed within that many moves."""
    return any(True for _ in records(partial, budget, COMPLETE, moves))


def place_most(partial: PartialAssignment, budget: Budget) -> None:
    """Leave the assignment complete, or else at the fullest that it has been."""
    best = None
    for _ in records(partial, budget, (math.inf, -math.inf), patience(partial)):
        if partial.complete:
            return
        best = partial.snapshot()
    assert best is not None
    partial.restore(best)
