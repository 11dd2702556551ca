"""The ways of searching, of which each phase runs one on every core."""
