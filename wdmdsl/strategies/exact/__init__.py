"""The whole scenario as one MILP in SCIP."""
