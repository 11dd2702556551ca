"""Property-based verification."""
