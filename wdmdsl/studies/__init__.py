"""Runs as users ask for them: alone, from many seeds, swept over params, or simulated."""
