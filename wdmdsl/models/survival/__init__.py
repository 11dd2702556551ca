"""The traffic after failures."""
