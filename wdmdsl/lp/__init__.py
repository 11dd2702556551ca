"""Thin access to the solvers: one model in matrix form, for SCIP and for HiGHS."""

from wdmdsl.lp.budget import Budget
from wdmdsl.lp.model import ABSENT, Linear, Matrix, Model, Solution

__all__ = ["ABSENT", "Budget", "Linear", "Matrix", "Model", "Solution"]
