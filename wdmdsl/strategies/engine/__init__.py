"""`auto`, `search` and `exact`: a table of steps, and the loop that takes them."""
