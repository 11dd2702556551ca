"""sLERP, the algorithm that thesis 3.4.6 compares with: LERP without its regenerators."""

import math
from itertools import compress

import numpy as np

from wdmdsl.strategies.published.impairments.problem import RwaProblem, first_fit
from wdmdsl.strategies.runtime.run import Run


def solve(run: Run) -> None:
    problem, random = RwaProblem(run), np.random.default_rng(run.seed)
    pairs = list(problem.demand)
    routes = {pair: problem.shortest_routes(pair, int(run.options["paths"])) for pair in pairs}
    reach = problem.graph.reach[0]
    tried: set[tuple[int, ...]] = set()
    best, stale = -1, 0
    while stale < int(run.options["orders"]) and len(tried) < math.factorial(min(len(pairs), 12)):
        order = tuple(random.permutation(len(pairs)).tolist())
        if order in tried:
            continue
        tried.add(order)
        occupancy, segments = problem.graph.occupancy(), []
        for pair in (pairs[number] for number in order):
            left = problem.demand[pair]
            for route in routes[pair]:
                while left and occupancy.along(route) and problem.stretches.over(route).km <= reach:
                    segments.append(first_fit(occupancy, route))
                    left -= 1
        received = list(compress(segments, problem.q_db(segments) >= problem.threshold_db))
        stale += 1
        if len(received) > best:
            best, stale = len(received), 0
            problem.offer([(segment,) for segment in received])
        if run.stopped:
            return
