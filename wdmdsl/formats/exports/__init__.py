"""A plan in the formats of other tools. `export` is the way in."""
