"""Which routes, and which channels: compiled local search."""
