"""Routes and wavelengths for a given list of lightpaths."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Floats, Ints, Lightpath
from wdmdsl.models.assembly import wanted_metrics
from wdmdsl.models.instance import Instance
from wdmdsl.strategies.drawing import Request, homes
from wdmdsl.strategies.run import Run
from wdmdsl.strategies.spectrum.board import Board, Hints
from wdmdsl.strategies.spectrum.goals import Goals
from wdmdsl.strategies.spectrum.homes import Homes
from wdmdsl.strategies.spectrum.layout import twins
from wdmdsl.strategies.spectrum.placement import Placement
from wdmdsl.strategies.spectrum.polish import Polish
from wdmdsl.strategies.spectrum.records import NONE
from wdmdsl.strategies.spectrum.repair import Allowance, first_placement, place_most, repair
from wdmdsl.strategies.spectrum.reuse import onto_changing_channels
from wdmdsl.strategies.spectrum.warming import warm_up

#: Where one of these counts, a route that is asked for is not given up for a running one.
_OF_ROUTES = {"channels", "max_link_load", "wavelengths", "fibers", "delay"}
#: Moves for each request in which room is looked for before running lightpaths may move.
_MOVES_AROUND = 5


class Assignment(NamedTuple):
    """The lightpaths that were placed, in the order of their requests, and the other requests.

    `pressure` tells for each link how much it stood in the way, from zero to one.
    """

    lightpaths: tuple[Lightpath, ...]
    unplaced: tuple[int, ...]
    pressure: Floats


def placeable(instance: Instance, requests: Sequence[Request]) -> Ints:
    """The numbers of the requests that are within reach, and have a twin if they need one."""
    source, target, kind = np.array([r[:3] for r in requests], np.int64).reshape(-1, 3).T
    possible = instance.graph.reachable[kind, source, target]
    if instance.scenario.policy.symmetric:
        possible &= twins(requests) != NONE
    return np.flatnonzero(possible)


def fill(board: Board, goals: Goals, allowance: Allowance, hints: Hints | None = None) -> None:
    """Place as many of the board's requests as can be, at no needless expense."""
    goals.set_prices(board)
    first_placement(board, hints)
    if not board.complete:
        goals.set_prices(board, thrifty=False)
        place_most(board, allowance)


def assign(
    run: Run,
    requests: Sequence[Request],
    *,
    seed: int,
    share: float,
    routes: Hints | None = None,
    polish: bool = False,
) -> Assignment:
    """Place the requests within `share` of what is left of the run.

    It returns as soon as all are placed within the `require`d limits, unless it is to `polish`
    the objective. Limits on `wavelengths` and `max_link_load` are never passed; any other
    `require` may be, if no way to meet it is found. `routes` are links to try first.
    Running lightpaths serve as requests where they can, and move only if that is of use.
    """
    warm_up(run)
    return place(run, run.instance, requests, seed, share, routes, polish=polish)


def place(
    run: Run,
    instance: Instance,
    requests: Sequence[Request],
    seed: int,
    share: float,
    routes: Hints | None,
    *,
    polish: bool,
) -> Assignment:
    """`assign` for an instance that may have only some of the run's slots."""
    allowance, goals = Allowance(run, share), Goals(run.instance.scenario)
    numbers = placeable(instance, requests)
    nothing = Assignment((), tuple(range(len(requests))), np.zeros(len(run.scenario.links)))
    if not len(numbers):
        return nothing
    wanted, hints = [requests[n] for n in numbers], routes and [routes[n] for n in numbers]
    board, running = Board(instance, wanted, run, seed), None
    if instance.today.survivors:
        any_route = not (hints and wanted_metrics(run.instance.scenario) & _OF_ROUTES)
        running = Homes(board, homes(instance, wanted, hints, any_route=any_route))
        if not running.settle():
            return nothing
        _fill_around(board, running, goals, allowance, hints)
    else:
        fill(board, goals, allowance, hints)
    best, pressure = board.snapshot(), board.links["pressure"].copy()
    if board.complete:
        best = _improved(run, board, goals, allowance.part(0.5 if running else 1), polish=polish)
        if running and goals.may_move_running and running.release():
            board.restore(best)
            best = _improved(run, board, goals, allowance.part(0.6), polish=polish)
        best = running.bring_back(best, goals, allowance) if running else best
    unplaced = np.setdiff1d(np.arange(len(requests)), numbers[best.placed])
    lightpaths = onto_changing_channels(instance.scenario, best.lightpaths())
    return Assignment(lightpaths, tuple(unplaced.tolist()), pressure / max(pressure.max(), 1))


def _fill_around(
    board: Board, running: Homes, goals: Goals, allowance: Allowance, hints: Hints | None
) -> None:
    goals.set_prices(board)
    first_placement(board, hints)
    if not board.complete:
        goals.set_prices(board, thrifty=False)
        if not repair(board, allowance.part(0.3), _MOVES_AROUND * len(board.requests) + 100):
            running.release()
            place_most(board, allowance.part(0.8))


def _improved(
    run: Run, board: Board, goals: Goals, allowance: Allowance, *, polish: bool
) -> Placement:
    best = board.snapshot()
    if polish or goals.breach(best):
        search = Polish(board, goals, lambda metric: run.ledger.floor(metric).value)
        for best in search.improvements(allowance):
            if not polish and not goals.breach(best):
                break
    return best
