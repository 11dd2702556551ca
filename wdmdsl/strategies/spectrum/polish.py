"""Improving a placement: tighten one limit, repair, and keep the result if it is no worse."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from wdmdsl.strategies.spectrum.board import Board
from wdmdsl.strategies.spectrum.goals import Goals
from wdmdsl.strategies.spectrum.placement import Placement
from wdmdsl.strategies.spectrum.records import THROUGH
from wdmdsl.strategies.spectrum.repair import (
    BASE_WEIGHT,
    Allowance,
    forget,
    patience,
    records,
    repair,
)

#: Moves for each request that a first attempt gets, and the factor for each one after a failure.
_FIRST_MOVES, _MORE_MOVES = 3, 1.5
#: There are many fibres to try, so each failure counts for little.
_MORE_MOVES_FOR_FIBERS = 1.03
#: The limits on a link, by the metric that they cap.
_CAPS = {"wavelengths": "waves", "max_link_load": "room"}
#: While limits are met within so many moves a request, they fall faster, up to a share at a time.
_EASY, _BOLDEST = 0.1, 0.04
#: How often an attempt may give back what a less pressing metric has reached.
_LOOSENING = 0.5


class Polish:
    """`floor` gives a value of a metric below which it is no use to look."""

    def __init__(self, board: Board, goals: Goals, floor: Callable[[str], float]) -> None:
        self._board, self._goals, self._floor = board, goals, floor
        self.best = board.snapshot()
        self._moves: dict[str, float] = {}
        self._stride = dict.fromkeys(_CAPS, 1)
        self._least = self._node_floors()
        goals.set_prices(board)
        # A board that has taken over a placement has no weights yet.
        board.requests["base"] = np.maximum(board.requests["base"], BASE_WEIGHT)
        forget(board, 0.0)

    def _node_floors(self) -> dict[str, float]:
        """What the lightpaths that start or end at one node need of its links."""
        board, least = self._board, {"wavelengths": 0.0, "max_link_load": 0.0}
        up = board.state.up[board.requests["schedule"]]
        for end, side in (("source", "tail"), ("target", "head")):
            at_node = np.zeros((board.instance.nodes, up.shape[1]))
            np.add.at(at_node, board.requests[end], up)
            for metric, ways in (("wavelengths", board.widest["fibers"]), ("max_link_load", None)):
                room = np.bincount(board.links[side], ways, len(at_node)).clip(1)
                least[metric] = max(least[metric], np.ceil(at_node.max(axis=1) / room).max())
        return least

    def _lowest(self, metric: str) -> float:
        return max(self._floor(metric), self._least.get(metric, 0))

    def _attempts(self) -> Iterator[tuple[str, str]]:
        """Each metric that may still fall, with what is to be tried for it."""
        best, grid = self.best, self._board.grid
        devices = bool((best.hops["device"] != THROUGH).any())
        for metric in self._goals.weights:
            if best.metrics[metric] <= self._lowest(metric) + 1e-9:
                continue
            if metric in _CAPS:
                yield metric, metric
            if metric == "fibers" or (
                metric == "cost" and ((best.fibers > grid.lit) & (grid.fiber_cost > 0)).any()
            ):
                yield metric, "fibers"
            if (metric == "channels" and best.excess > 1e-6) or (
                devices and metric in ("converters", "regenerators", "cost")
            ):
                yield metric, "excess"

    def improvements(self, allowance: Allowance) -> Iterator[Placement]:
        """Ends when nothing is left to try. The board must be complete."""
        board, size = self._board, len(self._board.requests)
        while not allowance.over:
            moves = self._moves
            attempts = [a for a in self._attempts() if moves.get(a[1], 0) < patience(board)]
            if not attempts:
                break
            # The most pressing gets half of the turns.
            pick = min(int(board.random.geometric(0.5)) - 1, len(attempts) - 1)
            metric, what = attempts[pick]
            allowed = moves.setdefault(what, _FIRST_MOVES * size + 100)
            bold = self._stride.get(what, 1) > 1
            if bold:
                allowed = _EASY * size
            elif len(attempts) == 1 and what in _CAPS:  # Nothing else needs a turn.
                allowed = moves[what] = patience(board) - 1
            self._hold(metric)
            before = self._goals.score(self.best)
            for _ in self._attempt(metric, what, allowance, allowed):
                if self._goals.score(found := board.snapshot()) <= self._goals.score(self.best):
                    better = self._goals.score(found) < self._goals.score(self.best)
                    self.best = found
                    if better:
                        yield found
            if self._goals.score(self.best) == before and not bold:
                moves[what] *= _MORE_MOVES_FOR_FIBERS if what == "fibers" else _MORE_MOVES
            board.restore(self.best)

    def _hold(self, metric: str) -> None:
        """Limit the links to what the best placement has reached in more pressing metrics."""
        board, order = self._board, list(self._goals.weights)
        for field in ("waves", "room", "fibers"):
            board.links[field] = board.widest[field]
        for other in order:
            if order.index(other) > order.index(metric) and board.random.random() < _LOOSENING:
                break
            if other in _CAPS:
                self._cap(other, self.best.metrics[other])

    def _cap(self, metric: str, most: float) -> None:
        field = _CAPS[metric]
        self._board.links[field] = np.minimum(self._board.widest[field], int(most))

    def _attempt(self, metric: str, what: str, limit: Allowance, moves: float) -> Iterator[None]:
        """Yields whenever the board is complete and may be better."""
        board = self._board
        if what == "excess":
            yield from records(board, limit, (0.0, float(board.state.tally["excess"][0])), moves)
        elif what == "fibers":
            self._close_a_fiber(metric)
            forget(board, 0.0)
            if repair(board, limit, moves):
                yield
        else:
            target = self.best.metrics[metric] - self._stride[metric]
            self._cap(metric, math.ceil(max(target, self._lowest(metric))))
            board.enforce_limits()
            start = board.moves
            if done := repair(board, limit, moves):
                yield
            easy = done and board.moves - start < _EASY * len(board.requests)
            faster = min(2 * self._stride[metric], int(_BOLDEST * self.best.metrics[metric]))
            self._stride[metric] = max(faster, 1) if easy else 1

    def _close_a_fiber(self, metric: str) -> None:
        """One that carries little for its price is the likeliest."""
        board, best = self._board, self.best
        price = board.grid.fiber_cost * (best.fibers > board.grid.lit) if metric == "cost" else 1
        odds = price * (best.fibers > 0) * best.fibers / (1 + best.load.max(axis=1))
        link = board.random.choice(len(odds), p=odds / odds.sum())
        board.links["fibers"][link] = best.fibers[link] - 1
        board.enforce_limits()
