"""Routes and wavelengths: the search for them, and the engine for scenarios that it decides."""

from wdmdsl.strategies.spectrum.assignment import Assignment, assign
from wdmdsl.strategies.spectrum.solving import solve, support
from wdmdsl.strategies.spectrum.warming import warm_up

__all__ = ["Assignment", "assign", "solve", "support", "warm_up"]
