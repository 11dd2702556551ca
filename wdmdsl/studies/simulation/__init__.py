"""Dynamic traffic: how many lightpath requests are blocked when they come and go at random."""

from wdmdsl.studies.simulation.batches import simulate

__all__ = ["simulate"]
