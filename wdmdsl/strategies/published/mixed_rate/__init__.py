"""Heur-MR-uNLE, the heuristic for mixed line rates of thesis 3.5.4."""
