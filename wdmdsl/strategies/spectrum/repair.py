"""Getting the waiting lightpaths up, by throwing others out and placing those in turn."""

import copy
import math
from collections.abc import Callable, Iterator

import numpy as np

from wdmdsl.lp import Budget
from wdmdsl.strategies.spectrum.board import Board, Hints
from wdmdsl.strategies.spectrum.records import Tactics

#: At first a request takes a detour of this many hops rather than throw another out.
BASE_WEIGHT = 2.5
#: Requests that are hard to place grow heavy, so that the others go round them.
_REPAIR = Tactics(temperature=0.3, growth=0.3, shake=0.0)
#: What is left of a request's gain in weight after as many moves as there are requests.
_MEMORY = 0.99
#: Moves without progress, for each pair of requests, after which a search is taken to be stuck.
_PATIENCE = 100
#: Some arrangements cannot be reached one move at a time. After this many moves for each request
#: without progress, a few lightpaths are lifted together.
_STIR_AFTER, _STIRRED = 50, 6
#: The record that any complete placement beats.
COMPLETE = (0.0, math.inf)


class Allowance:
    """A share of what is left of a budget."""

    def __init__(self, budget: Budget, share: float) -> None:
        self._budget, self._kept = budget, budget.remaining * (1 - share)
        self._pointless: Callable[[], bool] = lambda: False

    def until(self, pointless: Callable[[], bool]) -> "Allowance":
        """The same, but over as well once it is pointless to go on."""
        shorter = copy.copy(self)
        shorter._pointless = pointless
        return shorter

    def part(self, share: float) -> "Allowance":
        """That share of what is left of this one."""
        smaller = copy.copy(self)
        smaller._kept += (1 - share) * max(self._budget.remaining - self._kept, 0)
        return smaller

    @property
    def over(self) -> bool:
        return self._budget.stopped or self._budget.remaining <= self._kept or self._pointless()


def patience(board: Board) -> int:
    """Moves after which a search that has not got on gives up."""
    return _PATIENCE * (len(board.requests) + 5) ** 2


def first_placement(board: Board, hints: Hints | None = None, *, by_value: bool = False) -> None:
    """Type by type, so that few guards are needed; lasting and long lightpaths first.

    `by_value` is for when not all will fit: those come first that give the most for a hop.
    """
    requests = board.requests
    lasting = board.state.up.sum(axis=1, dtype=np.int64)[requests["schedule"]]
    order = np.lexsort((-requests["least"], -lasting, requests["kind"]))
    if by_value:
        order = np.argsort(requests["least"] / requests["value"], kind="stable")
    if hints is not None:
        hops = np.array([len(hints[number] or ()) for number in order])
        order = order[np.lexsort((-hops, requests["kind"][order]))]
        board.fit(order, hints)
    board.fit(order[requests["hops"][order] == 0])
    requests["base"] = BASE_WEIGHT
    forget(board, 0.0)


def forget(board: Board, memory: float) -> None:
    """Let weights sink toward their base. A lightpath keeps what its devices take."""
    requests = board.requests
    dear = requests["excess"] * (requests["excess"] > requests["base"])
    rest = requests["base"] + dear
    requests["weight"] = rest + (requests["weight"] - rest) * memory


def records(
    board: Board,
    allowance: Allowance,
    record: tuple[float, float],
    moves: float,
    tactics: Tactics = _REPAIR,
) -> Iterator[None]:
    """Yields whenever the board beats the record, and ends after `moves` moves that do not.

    If the record's excess is -∞ it stays so: only the missing value counts.
    """
    tally, size = board.state.tally, len(board.requests)
    last = stirred = board.moves
    while True:
        if board.beats(record):
            excess = record[1] if record[1] == -math.inf else float(tally["excess"][0])
            record, last = (float(tally["missing"][0]), excess), board.moves
            yield
        if allowance.over or board.moves - last >= moves:
            return
        if board.moves - max(last, stirred) > _STIR_AFTER * size:
            stirred = board.moves
            board.lift(board.random.permutation(size) < _STIRRED)
        before = board.moves
        board.step(tactics, record, min(moves - (before - last), 10 * len(board.requests) + 100))
        forget(board, _MEMORY ** ((board.moves - before) / len(board.requests)))


def repair(board: Board, allowance: Allowance, moves: float) -> bool:
    """Whether everything got placed within that many moves."""
    return any(True for _ in records(board, allowance, COMPLETE, moves))


def place_most(board: Board, allowance: Allowance) -> None:
    """Leave the board complete, or else at the fullest that it has been."""
    best = None
    for _ in records(board, allowance, (math.inf, -math.inf), patience(board)):
        if board.complete:
            return
        best = board.snapshot()
    assert best is not None
    board.restore(best)
