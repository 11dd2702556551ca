"""Classify, choose, run, audit."""
