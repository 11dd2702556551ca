"""Linear programs in HiGHS. Integrality is ignored."""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from wdmdsl.ir import Floats, Ints
from wdmdsl.lp.budget import Budget
from wdmdsl.lp.model import Matrix, Solution

#: Work of one simplex iteration for each row and column, and of one interior-point iteration
#: for each coefficient.
_SIMPLEX_WORK, _INTERIOR_WORK = 6e-9, 1e-6
_CALL_WORK = 2e-4
#: How much longer a pivot takes where rows have hundreds of coefficients.
_DENSE = 6


class LinearProgram:
    """An LP that can be changed and solved again from its last basis."""

    def __init__(
        self, matrix: Matrix, *, interior: bool = False, dense: bool = False, growing: bool = False
    ) -> None:
        """One that is `growing` by variables goes on by the primal simplex method."""
        self._pivot_work = _SIMPLEX_WORK * (_DENSE if dense else 1)
        self._offset = matrix.offset
        self._empty = _verdict_without_variables(matrix) if not len(matrix.cost) else None
        self._highs = highspy.Highs()
        options = {"output_flag": False, "threads": 1, "primal_feasibility_tolerance": 1e-8}
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
        if interior:
            self._highs.setOptionValue("solver", "ipm")
        if growing:
            self._highs.setOptionValue("simplex_strategy", 0)
            self._highs.setOptionValue("presolve", "off")
        self._highs.addVars(len(matrix.cost), matrix.lower, matrix.upper)
        self.set_costs(np.arange(len(matrix.cost)), matrix.cost)
        self.add_rows(matrix.rows, matrix.row_lower, matrix.row_upper)

    def add_rows(self, rows: sparse.csr_array, lower: Floats, upper: Floats) -> None:
        self._highs.addRows(
            len(lower), lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data
        )

    def add_variables(
        self, columns: sparse.csc_array, cost: Floats | float = 0, upper: Floats | float = np.inf
    ) -> None:
        """That are not negative, with their coefficients in the rows."""
        zero = np.zeros(columns.shape[1])
        entries = columns.nnz, columns.indptr[:-1], columns.indices, columns.data
        self._highs.addCols(len(zero), zero + cost, zero, zero + upper, *entries)

    def remove(self, rows: Ints, variables: Ints) -> None:
        self._highs.deleteRows(len(rows), rows.astype(np.int32))
        self._highs.deleteCols(len(variables), variables.astype(np.int32))

    def set_costs(self, variables: Ints, costs: Floats) -> None:
        self._highs.changeColsCost(len(variables), variables.astype(np.int32), costs)

    def set_bounds(self, variables: Ints, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(variables), variables.astype(np.int32), lower, upper)

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        self._highs.changeRowsBounds(len(rows), rows.astype(np.int32), lower, upper)

    def duals(self) -> Floats:
        """The price of each row in the last optimal solution."""
        return np.array(self._highs.getSolution().row_dual)

    def solve(self, budget: Budget, share: float = 1.0) -> Solution:
        """Solve within `share` of what is left of the budget."""
        if self._empty:
            return self._empty
        if budget.stopped:
            return Solution("stopped")
        highs, allowed = self._highs, max(budget.remaining * share, 1e-3)
        pivot_work = self._pivot_work * (highs.getNumRow() + highs.getNumCol() + 1000)
        step_work = _INTERIOR_WORK * (highs.getNumNz() + 100)
        if budget.repeatable:
            highs.setOptionValue("simplex_iteration_limit", int(min(allowed / pivot_work, 2e9)))
            highs.setOptionValue("ipm_iteration_limit", int(min(allowed / step_work, 2e9)))
        else:
            highs.setOptionValue("time_limit", highs.getRunTime() + allowed)

        def interrupt(event: Any) -> None:
            event.data_in.user_interrupt = budget.stopped

        # A callback takes the GIL at every pivot, which only long solves can afford.
        watched = [highs.cbSimplexInterrupt, highs.cbIpmInterrupt] if step_work > 0.02 else []
        for callback in watched:
            callback.subscribe(interrupt)
        if highs.run() == highspy.HighsStatus.kError:
            # A process has one pool of threads, and our caller may have started it at another size.
            highs.setOptionValue("threads", 0)
            highs.run()
        for callback in watched:
            callback.unsubscribe(interrupt)
        info, status = highs.getInfo(), highs.getModelStatus()
        pivots, steps = max(info.simplex_iteration_count, 0), max(info.ipm_iteration_count, 0)
        budget.spend(_CALL_WORK + pivots * pivot_work + steps * step_work)
        if status == highspy.HighsModelStatus.kOptimal:
            value = info.objective_function_value + self._offset
            return Solution("optimal", np.array(highs.getSolution().col_value), value)
        if status == highspy.HighsModelStatus.kInfeasible:
            return Solution("infeasible", bound=np.inf)
        return Solution("stopped")


def _verdict_without_variables(matrix: Matrix) -> Solution:
    if (matrix.row_lower > 0).any() or (matrix.row_upper < 0).any():
        return Solution("infeasible", bound=np.inf)
    return Solution("optimal", np.zeros(0), matrix.offset)
