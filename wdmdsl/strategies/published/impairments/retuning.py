"""The wavelength model of iterative regenerator placement, (3.28) to (3.31)."""

from collections.abc import Sequence

import numpy as np
from scipy import optimize

from wdmdsl.ir import Floats
from wdmdsl.lp import Linear, Model, scip
from wdmdsl.optical.paths import Links
from wdmdsl.strategies.published.impairments.problem import RwaProblem, Segment

#: Neighbours up to this distance are modelled; the mixing of a full link is taken as constant.
_NEAR = 2


def _bearable(problem: RwaProblem, route: Links) -> float:
    """The noise from neighbours with which the route just reaches the threshold: σ²_MAX."""
    alone, threshold = problem.stretches.over(route), 10 ** (problem.threshold_db / 20)

    def margin(noise: float) -> float:
        return problem.stretches.q(alone._replace(noise=noise)) - threshold

    return float(optimize.brentq(margin, 0, 1)) if margin(0) > 0 else 0.0


def retuned(problem: RwaProblem, segments: Sequence[Segment], share: float) -> list[Segment]:
    """The same routes, on the wavelengths that least overdraw the noise that each can bear."""
    graph, physics, run = problem.graph, problem.graph.model, problem.run
    assert physics is not None
    # In units of all the noise that a signal can bear, the coefficients are near one.
    unit, width, model = physics.receiver.threshold**2, int(problem.waves.max()), Model()
    routes = [segment.route for segment in segments]
    (crosses, touches), usable = problem.incidence(routes), problem.usable(routes)
    tuned = model.variables("x", usable.shape, upper=1, integer=True, where=usable)
    model.add(model.rows("one", (len(routes),), lower=1, upper=1)[:, None], tuned)
    counted = []
    for uses, most in ((crosses, 1), (touches, np.inf)):
        users = model.variables("users", (uses.shape[1], width), upper=most)
        rows = model.rows("users", users.shape, lower=0, upper=0)
        model.add(rows, users, -1)
        model.add(rows[np.nonzero(uses)[1]], tuned[np.nonzero(uses)[0]])
        counted.append(users)
    on_link, at_node = counted

    leak, pair = unit * physics.receiver.leak / 2, unit * physics.pair[:, : _NEAR + 1]
    mixing = crosses @ physics.spans * physics.mixing.sum()
    room: Floats = unit * (np.array([_bearable(problem, s.route) for s in segments]) - mixing)
    # A signal is counted at its nodes, and is no leak to itself.
    room += leak * touches.sum(axis=1)
    ports = np.bincount(np.concatenate([graph.tail, graph.head]), minlength=len(graph.names))
    worst = 2 * crosses @ pair.sum(axis=1) + leak * touches @ ports
    big = np.maximum(worst - room, 0)[:, None]
    slack = model.variables("slack", (len(routes),))
    noise = model.rows("noise", usable.shape, upper=room[:, None] + big, where=usable & (big > 0))
    model.add(noise, tuned, big)
    model.add(noise, slack[:, None], -1)
    segment, node = np.nonzero(touches)
    model.add(noise[segment], at_node[node], leak)
    segment, link = np.nonzero(crosses)
    for apart in range(1, pair.shape[1]):
        model.add(noise[segment, apart:], on_link[link, :-apart], pair[link, apart, None])
        model.add(noise[segment, :-apart], on_link[link, apart:], pair[link, apart, None])
    model.objective = Linear.of(slack)

    matrix = model.matrix()
    now = np.arange(width) == np.array([segment.wave for segment in segments])[:, None]
    start = np.zeros(len(matrix.cost))
    start[tuned[now]], start[on_link], start[at_node] = 1, crosses.T @ now, touches.T @ now
    overdrawn = np.append(matrix.rows @ start - matrix.row_upper, 0)
    start[slack] = overdrawn[noise].max(axis=1).clip(0)
    solution = scip.solve(matrix, run, share=share, seed=run.seed, start=start)
    if solution.point is None:
        return list(segments)
    waves = solution(tuned).argmax(axis=1).tolist()
    return [segment._replace(wave=wave) for segment, wave in zip(segments, waves, strict=True)]
