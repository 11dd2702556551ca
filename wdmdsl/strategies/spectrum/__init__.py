"""Routes and wavelengths: the search for them, and the engine for scenarios that it decides."""

from wdmdsl.strategies.spectrum.assignment import Assignment, assign
from wdmdsl.strategies.spectrum.solving import solve, support
from wdmdsl.strategies.spectrum.warming import is_warm, warm_up

__all__ = ["Assignment", "assign", "is_warm", "solve", "support", "warm_up"]
