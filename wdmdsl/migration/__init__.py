"""From one network to the next: what is bought for it, and the steps that lead there."""

from wdmdsl.migration.orders import work_orders
from wdmdsl.migration.steps import Loss, Rerouted, WorkOrder, WorkStep

__all__ = ["Loss", "Rerouted", "WorkOrder", "WorkStep", "work_orders"]
