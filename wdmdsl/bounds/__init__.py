"""Proofs of how good a plan can be. Nothing here looks for a plan."""
