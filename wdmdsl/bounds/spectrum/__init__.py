"""Proofs that follow from what the links can hold."""
