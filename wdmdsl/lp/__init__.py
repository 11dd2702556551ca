"""Thin access to the solvers."""
