"""Work orders: the steps that lead from one network to the next."""

from wdmdsl.migration.orders import work_orders
from wdmdsl.migration.steps import WorkOrder, WorkStep

__all__ = ["WorkOrder", "WorkStep", "work_orders"]
