"""One model inside SCIP: loading it, solving it and writing it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyscipopt
from pyscipopt.scip import Expr, ExprCons, Term

from wdmdsl.ir import Floats
from wdmdsl.lp.model import Matrix, Model, Solution

#: Work of one simplex iteration for each row and column, of one node, and of starting up.
_PIVOT_WORK, _NODE_WORK, _START_WORK = 2e-8, 5e-4, 5e-3
#: Tighter than the audit's tolerance, so that what SCIP calls feasible passes there.
_FEASIBILITY = 1e-7


class Job(NamedTuple):
    """A model with all that steers its solution. It can be sent to another process."""

    matrix: Matrix
    seconds: float
    work: float
    seed: int
    start: Floats | None
    cutoff: float
    for_bound: bool


def _finite(limit: float) -> float | None:
    return limit if np.isfinite(limit) else None


def _load(matrix: Matrix, names: tuple[list[str], list[str]] | None = None) -> tuple[Any, Any]:
    scip = pyscipopt.Model("wdm")
    scip.hideOutput()
    columns, rows = names or ([""] * len(matrix.cost), [""] * len(matrix.row_lower))
    limits = zip(matrix.lower.tolist(), matrix.upper.tolist(), strict=True)
    variables = [
        scip.addVar(name, "I" if integer else "C", _finite(lower), _finite(upper), cost)
        for name, integer, (lower, upper), cost in zip(
            columns, matrix.integer.tolist(), limits, matrix.cost.tolist(), strict=True
        )
    ]
    scip.addObjoffset(matrix.offset)
    terms = [Term(variable) for variable in variables]
    starts = matrix.rows.indptr.tolist()
    indices, weights = matrix.rows.indices.tolist(), matrix.rows.data.tolist()
    for row, name in enumerate(rows):
        lower, upper = _finite(matrix.row_lower[row]), _finite(matrix.row_upper[row])
        span = range(starts[row], starts[row + 1])
        if span or (lower or 0) > 0 or (upper or 0) < 0:
            total = Expr({terms[indices[k]]: weights[k] for k in span})
            if lower is not None or upper is not None:
                scip.addCons(ExprCons(total, lhs=lower, rhs=upper), name=name)
    return scip, variables


def write(model: Model, path: Path) -> None:
    """Write the model in the format that the suffix of `path` names."""
    scip, _ = _load(model.matrix(), model.names())
    scip.writeProblem(str(path), verbose=False)


def _configure(scip: Any, job: Job) -> None:
    if job.for_bound:
        scip.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
    scip.setParam("misc/catchctrlc", False)
    scip.setParam("numerics/feastol", _FEASIBILITY)
    scip.setParam("randomization/randomseedshift", job.seed % 2**30)
    if np.isfinite(job.seconds):
        scip.setParam("limits/time", job.seconds)
    if np.isfinite(job.cutoff):
        scip.setObjlimit(job.cutoff)


def optimize(
    job: Job, tell: Callable[[Solution], None], stopped: Callable[[], bool]
) -> tuple[Solution, float]:
    """Solve, telling of each better point or bound. Returns the result and the work done."""
    scip, variables = _load(job.matrix)
    _configure(scip, job)
    if job.start is not None:
        start = scip.createSol()
        for variable, value in zip(variables, job.start.tolist(), strict=True):
            scip.setSolVal(start, variable, value)
        if scip.checkSol(start, printreason=False, original=True):
            scip.addSol(start)
    pivot_work = _PIVOT_WORK * (sum(job.matrix.rows.shape) + 2000)
    if np.isfinite(job.work):  # Work is looked at between LPs, so no single one may outlast it.
        scip.setParam("lp/iterlim", int(job.work / pivot_work) + 1)
    told = -np.inf

    def work() -> float:
        return float(scip.getNLPIterations() * pivot_work + scip.getNTotalNodes() * _NODE_WORK)

    def best_point() -> Floats:
        best = scip.getBestSol()
        return np.array([scip.getSolVal(best, variable) for variable in variables])

    def bound() -> float:
        value = scip.getDualbound()
        return -np.inf if value <= -scip.infinity() else min(value, job.cutoff)

    def on_event(_: Any, event: Any) -> None:
        nonlocal told
        solving = scip.getStage() == pyscipopt.SCIP_STAGE.SOLVING
        if event.getType() == kinds.BESTSOLFOUND:
            tell(Solution("stopped", best_point()))
        elif solving and told < bound() < scip.infinity():
            told = bound()
            tell(Solution("stopped", None, told))
        if solving and (stopped() or work() > job.work):
            scip.interruptSolve()

    kinds = pyscipopt.SCIP_EVENTTYPE
    events = [kinds.BESTSOLFOUND, kinds.LPSOLVED, kinds.FIRSTLPSOLVED, kinds.NODESOLVED]
    scip.attachEventHandlerCallback(on_event, events)
    scip.optimizeNogil()
    status = scip.getStatus()
    done = _START_WORK + (work() if scip.getStage() >= pyscipopt.SCIP_STAGE.SOLVING else 0)
    if status == "infeasible":
        return Solution("infeasible", None, job.cutoff), done
    point = best_point() if scip.getNSols() else None
    if status == "optimal":
        return Solution("optimal", point, bound()), done
    return Solution("stopped", point, bound() if bound() < scip.infinity() else told), done
