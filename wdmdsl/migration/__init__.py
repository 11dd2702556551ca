"""From one network to the next: what is bought for it, and the steps that lead there."""

from wdmdsl.migration.orders import History, work_orders
from wdmdsl.migration.steps import Loss, Rerouted, WorkOrder, WorkStep

__all__ = ["History", "Loss", "Rerouted", "WorkOrder", "WorkStep", "work_orders"]
