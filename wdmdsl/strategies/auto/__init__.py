"""The strategy that chooses between the others."""
