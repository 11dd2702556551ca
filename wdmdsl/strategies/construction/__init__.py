"""Plans that are built without a search."""
