"""Heuristics that place regenerators. Thesis 3.6 only outlines them; the details are ours."""

from collections.abc import Callable, Iterator
from itertools import chain as flatten
from itertools import islice, pairwise

import numpy as np

from wdmdsl.graphs import Pair
from wdmdsl.ir.occupancy import Occupancy
from wdmdsl.lp import Linear, Model, scip
from wdmdsl.optical.paths import Links
from wdmdsl.strategies.published.impairments.problem import Chain, RwaProblem, Segment, first_fit
from wdmdsl.strategies.published.impairments.retuning import retuned
from wdmdsl.strategies.runtime.run import Run

#: Shares of what is left of the run: for the routing, and for each turn of the wavelength model.
_ROUTING_SHARE, _RETUNING_SHARE = 0.3, 0.15


def _cut(problem: RwaProblem, route: Links, fits: Callable[[Links], object]) -> list[Links] | None:
    """The fewest pieces that are received and fit, by going as far as possible each time."""
    pieces, regenerates = [], problem.graph.regenerates[problem.graph.head]
    while route:
        ends = (k for k in range(len(route), 0, -1) if k == len(route) or regenerates[route[k - 1]])
        end = next((k for k in ends if fits(route[:k]) and problem.is_received(route[:k])), None)
        if end is None:
            return None
        pieces.append(route[:end])
        route = route[end:]
    return pieces


def _candidates(problem: RwaProblem) -> dict[Pair, list[list[Links]]]:
    """Each demand's shortest routes in pieces: the fewest regenerators first, then hops."""
    found = {}
    for pair in problem.demand:
        routes = problem.shortest_routes(pair, int(problem.run.options["paths"]))
        cut = filter(None, (_cut(problem, route, bool) for route in routes))
        found[pair] = sorted(cut, key=lambda pieces: (len(pieces), sum(map(len, pieces))))
    return found


def _first_fit(occupancy: Occupancy, pieces: list[Links]) -> Chain:
    return tuple(first_fit(occupancy, piece) for piece in pieces)


def _by_segmentation(problem: RwaProblem) -> Iterator[Chain]:
    """Regenerators stand where the signal needs them; a piece without a wavelength blocks."""
    occupancy, candidates = problem.graph.occupancy(), _candidates(problem)
    for pair in sorted(problem.demand, key=lambda pair: float(problem.graph.distance[pair])):
        for _ in range(problem.demand[pair]):
            if found := next((c for c in candidates[pair] if all(map(occupancy.along, c))), None):
                yield _first_fit(occupancy, found)


def _routed(problem: RwaProblem) -> list[Links]:
    """The most lightpaths that the links hold; then the fewest regenerators, and hops."""
    candidates, model, run = _candidates(problem), Model(), problem.run
    options = [
        (number, pieces) for number, found in enumerate(candidates.values()) for pieces in found
    ]
    routes = [tuple(flatten(*pieces)) for _, pieces in options]
    taken = model.variables("taken", (len(options),), integer=True)
    links = model.rows("link", problem.waves.shape, upper=problem.waves)
    demands = model.rows("demand", (len(candidates),), upper=list(problem.demand.values()))
    for variable, (number, _), route in zip(taken, options, routes, strict=True):
        model.add([demands[number], *links[list(route)]], variable)
    nodes = len(problem.graph.names)
    prices = np.array([len(pieces) + sum(map(len, pieces)) / nodes**2 for _, pieces in options])
    model.objective = Linear.of(taken, prices - nodes**2)
    solution = scip.solve(model.matrix(), run, share=_ROUTING_SHARE, seed=run.seed)
    counts = np.zeros(len(routes)) if solution.point is None else np.rint(solution(taken))
    return [route for route, count in zip(routes, counts, strict=True) for _ in range(int(count))]


def _by_three_steps(problem: RwaProblem) -> Iterator[Chain]:
    """Routes; wavelengths, with a regenerator where none goes through; and those for the signal."""
    occupancy = problem.graph.occupancy()
    for route in sorted(_routed(problem), key=len, reverse=True):
        if pieces := _cut(problem, route, occupancy.along):
            yield _first_fit(occupancy, pieces)


def _halves(problem: RwaProblem, segment: Segment) -> Chain | None:
    """Parted at the site that is nearest to its middle."""
    graph, links = problem.graph, list(segment.route)
    km = graph.length[links].cumsum()
    sites = [k for k in range(1, len(links)) if graph.regenerates[graph.tail[links[k]]]]
    if not sites:
        return None
    middle = min(sites, key=lambda k: abs(2 * km[k - 1] - km[-1]))
    parts = pairwise((0, middle, len(links)))
    return tuple(segment._replace(route=segment.route[start:stop]) for start, stop in parts)


def _mended(problem: RwaProblem, chains: list[Chain], most: float) -> tuple[list[Chain], bool]:
    """Regenerate up to that share of the segments that are not received, the worst first.

    If none can be parted, the worst one's lightpath is given up. Also tells whether all was well.
    """
    if problem.graph.model is None:
        return chains, True
    places = [(number, k) for number, chain in enumerate(chains) for k in range(len(chain))]
    q_db = problem.q_db(list(flatten(*chains)))
    poor = [places[k] for k in np.argsort(q_db) if q_db[k] < problem.threshold_db]
    parted = ((place, _halves(problem, chains[place[0]][place[1]])) for place in poor)
    mendable = ((place, halves) for place, halves in parted if halves)
    chosen, chains = sorted(islice(mendable, int(most * len(poor)) + 1)), list(chains)
    for (number, k), halves in reversed(chosen):
        chains[number] = (*chains[number][:k], *halves, *chains[number][k + 1 :])
    if poor and not chosen:
        del chains[poor[0][0]]
    return chains, not poor


def _offer_mended(problem: RwaProblem, chains: list[Chain]) -> None:
    well = False
    while not well:
        chains, well = _mended(problem, chains, 0.5)
    problem.offer(chains)


def solve(run: Run) -> None:
    problem, method = RwaProblem(run), run.options["method"]
    chains = list((_by_segmentation if method == "segmentation" else _by_three_steps)(problem))
    _offer_mended(problem, chains)
    well = method != "iterative" or _mended(problem, chains, 0)[1]
    while not well and chains and not run.stopped:
        segments = iter(retuned(problem, list(flatten(*chains)), _RETUNING_SHARE))
        chains = [tuple(islice(segments, len(chain))) for chain in chains]
        _offer_mended(problem, chains)
        chains, well = _mended(problem, chains, 0.25)
