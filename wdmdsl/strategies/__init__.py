"""Ways to find a plan, and the interface that they share."""
