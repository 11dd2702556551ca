"""The compiled parts of the search for networks that survive."""
