"""What a given plan carries in each slot and after each failure, and how much more would fit."""
