"""The default engine: compiled local search, with bounds running beside it."""
