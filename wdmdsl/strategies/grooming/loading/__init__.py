"""The network loading problem: what a pair costs is a staircase in its load."""
