"""Placing the most valuable lightpaths where not all fit, by simulated annealing."""

import math
from collections.abc import Iterator

import numpy as np

from wdmdsl.ir import Floats
from wdmdsl.strategies.spectrum.board import Board
from wdmdsl.strategies.spectrum.placement import Placement
from wdmdsl.strategies.spectrum.records import NONE, Tactics
from wdmdsl.strategies.spectrum.repair import Allowance, forget, patience, records

#: The weight in hops of a request of the greatest value: far above any detour or device.
_FULL_WEIGHT = 12.0
#: A round cools through these. At the first, one move in a hundred that loses a lightpath is taken.
_TEMPERATURES = np.geomspace(2.5, 0.5, 8).tolist()
_SHAKE = 0.03
#: Moves for each request at each temperature of the first round, and the growth of later ones.
_FIRST_MOVES, _LONGER = 2, 2


def set_values(board: Board, values: Floats) -> None:
    """Twins come and go together, so they share their value."""
    requests = board.requests
    paired = np.where(requests["twin"] == NONE, values, (values + values[requests["twin"]]) / 2)
    requests["value"] = np.maximum(paired / (paired.max() or 1), 1e-4)
    board.state.tally["missing"] = requests["value"][requests["hops"] == 0].sum()


def anneal(board: Board, allowance: Allowance) -> Iterator[Placement]:
    """Each placement that is more valuable than those before. Ends once all are placed."""
    requests, record = board.requests, (math.inf, -math.inf)
    requests["base"] = _FULL_WEIGHT * requests["value"]
    moves = _FIRST_MOVES * len(requests)
    while moves < patience(board) and not allowance.over:
        for temperature in _TEMPERATURES:
            if temperature == _TEMPERATURES[-1]:  # A request of little value affords no detour.
                board.fit(np.flatnonzero(requests["hops"] == 0))
            forget(board, 0.0)
            for _ in records(board, allowance, record, moves, Tactics(temperature, 0.0, _SHAKE)):
                record = (float(board.state.tally["missing"][0]), -math.inf)
                yield board.snapshot()
                if board.complete:
                    return
        moves *= _LONGER
