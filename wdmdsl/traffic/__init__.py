"""Makes and shapes traffic."""
