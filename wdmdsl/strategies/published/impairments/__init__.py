"""The algorithms of thesis 3.4 and 3.6, which keep lightpaths above a threshold of quality."""
