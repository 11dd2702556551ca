"""Routes and spectrum."""
