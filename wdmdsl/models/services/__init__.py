"""Services: their rules as arrays, and their rows in the exact model."""
