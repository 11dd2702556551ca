"""The audit: a second, plainer statement of the rules, which shares no code with the solvers."""

from wdmdsl.checker.audit import audit, pair_loads
from wdmdsl.checker.conditions import unmet

__all__ = ["audit", "pair_loads", "unmet"]
