"""The global search of thesis 3.4.4: Fig. 3.1, and the core algorithm of Fig. 3.2."""

import math

import numpy as np

from wdmdsl.ir import Bools, Floats
from wdmdsl.lp import Linear
from wdmdsl.strategies.published.impairments.problem import RwaProblem
from wdmdsl.strategies.published.impairments.programs import Candidates
from wdmdsl.strategies.runtime.run import Run

#: M_it, MaxN_ui, and the step by which U1 and U2 are softened.
_ITERATIONS, _STALE_BEFORE_JUMP, _SOFTENING_DB = 20, 3, 0.5
#: The share of what is left of the run that a program may take: BILP-1, BILP-2 and BILP-3.
_FIRST_SHARE, _WHOLE_SHARE, _PART_SHARE = 0.5, 0.2, 0.03


class _Search:
    """`best` is the most lightpaths that have been received at once."""

    def __init__(self, problem: RwaProblem, candidates: Candidates) -> None:
        self._problem, self._candidates, self.best = problem, candidates, 0

    def measure(self, topology: Bools) -> tuple[Floats, Bools]:
        """The Q factors, and the lightpaths that are received. The best so far is offered."""
        q_db = np.full(topology.shape, -np.inf)
        q_db[topology] = self._problem.q_db(self._candidates.segments(topology))
        received = q_db >= self._problem.threshold_db
        if received.sum() > self.best:
            self.best = int(received.sum())
            self._problem.offer([(segment,) for segment in self._candidates.segments(received)])
        return q_db, received

    def most_lightpaths(self) -> Bools | None:
        """BILP-1."""
        candidates = self._candidates
        model, chosen = candidates.model(candidates.valid, np.zeros_like(candidates.valid))
        return candidates.solve(model, chosen, -1.0, _FIRST_SHARE, candidates.first_fit())

    def _strongest(self, size: int, fullest: Bools) -> Bools | None:
        """BILP-2, from the strongest lightpaths of BILP-1."""
        candidates = self._candidates
        model, chosen = candidates.model(candidates.valid, np.zeros_like(candidates.valid))
        model.limit("size", Linear.of(chosen), size, size)
        costs, start = -candidates.alone_db[:, None], np.zeros_like(fullest)
        start.flat[np.argsort(np.where(fullest, costs, np.inf), axis=None)[:size]] = True
        return candidates.solve(model, chosen, costs, _WHOLE_SHARE, start)

    def _rearranged(self, topology: Bools, q_db: Floats, changes: int) -> Bools | None:
        """BILP-3, with its thresholds softened until it has a solution."""
        candidates, keep_above = self._candidates, self._problem.threshold_db
        spare_above = keep_above
        while not self._problem.run.stopped:
            kept = q_db >= keep_above
            free, harm = candidates.valid & ~candidates.clashing(kept), np.zeros(kept.shape)
            for route, wave in np.argwhere(kept).tolist():
                row = candidates.harm(route, wave)
                free &= q_db[route, wave] - row >= spare_above
                harm += row
            size = int(topology.sum() - kept.sum())
            if size >= changes:
                model, chosen = candidates.model(free, kept)
                model.limit("size", Linear.of(chosen), size, size)
                model.limit("changes", Linear.of(chosen[topology]), upper=size - changes)
                if (found := candidates.solve(model, chosen, harm, _PART_SHARE)) is not None:
                    return found | kept
            if not kept.any():
                break
            keep_above, spare_above = keep_above + _SOFTENING_DB, spare_above - _SOFTENING_DB
        return None

    def core(self, size: int, fullest: Bools) -> None:
        """Look for that many lightpaths of which as many as possible are received."""
        topology, changes, stale, most = self._strongest(size, fullest), 1, 0, -1
        seen: set[bytes] = set()
        for _ in range(_ITERATIONS + 1):
            if topology is None:
                return
            q_db, received = self.measure(topology)
            if received.sum() == size:
                return
            if received.tobytes() in seen:
                changes = math.ceil(size / 10)
            elif received.sum() > most:
                changes, stale, most = 1, 0, int(received.sum())
            elif (stale := stale + 1) == _STALE_BEFORE_JUMP:
                changes = math.ceil(size / 10)
            seen.add(received.tobytes())
            topology = self._rearranged(topology, q_db, changes)


def solve(run: Run) -> None:
    problem = RwaProblem(run)
    candidates = Candidates(problem)
    search = _Search(problem, candidates)
    first = search.most_lightpaths() if candidates.routes else None
    if first is None:
        problem.offer([])
        return
    search.measure(first)
    size = upper = int(first.sum())
    tried = set()
    while (size := (size + search.best) // 2) > search.best and not run.stopped:
        search.core(size, first)
        tried.add(size)
    patience = min(10, max(5, (upper - search.best) // 10))
    stale = 0
    for size in range(search.best + 1, upper + 1):
        if stale == patience or run.stopped:
            break
        if size not in tried:
            before = search.best
            search.core(size, first)
            stale = 0 if search.best > before else stale + 1
