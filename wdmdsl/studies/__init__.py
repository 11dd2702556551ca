"""Sweeps and simulation."""
