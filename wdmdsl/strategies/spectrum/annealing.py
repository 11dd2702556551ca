"""Placing the most valuable lightpaths where not all fit, by simulated annealing."""

import math
from collections.abc import Iterator

import numpy as np

from wdmdsl.ir import Floats
from wdmdsl.jit import NONE
from wdmdsl.lp import Budget
from wdmdsl.strategies.spectrum.kernels.state import MoveSettings
from wdmdsl.strategies.spectrum.partial import PartialAssignment
from wdmdsl.strategies.spectrum.placement import Placement
from wdmdsl.strategies.spectrum.repair import forget, patience, records

#: The weight in hops of a request of the greatest value: far above any detour or device.
_FULL_WEIGHT = 12.0
#: A round cools through these. At the first, one move in a hundred that loses a lightpath is taken.
_TEMPERATURES = np.geomspace(2.5, 0.5, 8).tolist()
_SHAKE = 0.03
#: Moves for each request at each temperature of the first round, and the growth of later ones.
_FIRST_MOVES, _LONGER = 2, 2


def set_values(partial: PartialAssignment, values: Floats) -> None:
    """Twins come and go together, so they share their value. So do backups from now on."""
    requests, partial.state.tally["whole"] = partial.requests, partial.has_backups
    values = np.append(values, values[requests["working"][len(values) :]])
    paired = np.where(requests["twin"] == NONE, values, (values + values[requests["twin"]]) / 2)
    requests["value"] = np.maximum(paired / (paired.max() or 1), 1e-4)
    partial.state.tally["missing"] = requests["value"][requests["hops"] == 0].sum()


def anneal(partial: PartialAssignment, budget: Budget) -> Iterator[Placement]:
    """Each placement that is more valuable than those before. Ends once all are placed."""
    requests, record = partial.requests, (math.inf, -math.inf)
    requests["base"] = _FULL_WEIGHT * requests["value"]
    moves = _FIRST_MOVES * len(requests)
    while moves < patience(partial) and not budget.stopped:
        for temperature in _TEMPERATURES:
            if temperature == _TEMPERATURES[-1]:  # A request of little value affords no detour.
                partial.fit(np.flatnonzero(requests["hops"] == 0))
            forget(partial, 0.0)
            settings = MoveSettings(temperature, 0.0, _SHAKE)
            for _ in records(partial, budget, record, moves, settings):
                record = (float(partial.state.tally["missing"][0]), -math.inf)
                yield partial.snapshot()
                if partial.complete:
                    return
        moves *= _LONGER
