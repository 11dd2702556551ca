"""Help while writing scenarios."""
