"""Proofs of how good a plan can be."""
