"""Which lightpaths, and which flows over them: compiled local search."""
