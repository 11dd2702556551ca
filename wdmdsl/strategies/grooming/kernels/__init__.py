"""The compiled part of the search: one state, one set of moves, for every policy."""
