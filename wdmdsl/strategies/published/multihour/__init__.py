"""The multi-hour heuristics of Aparicio Pardo's thesis (4.4), and the baselines of its 4.5.2."""
