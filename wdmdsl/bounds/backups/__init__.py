"""Proofs about lightpaths that need backups."""
