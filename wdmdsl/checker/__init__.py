"""The audit: a second, plainer statement of the rules, which shares no code with the solvers."""

from wdmdsl.checker.audit import audit
from wdmdsl.checker.conditions import unmet
from wdmdsl.checker.inventory import Inventory, inventory

__all__ = ["Inventory", "audit", "inventory", "unmet"]
