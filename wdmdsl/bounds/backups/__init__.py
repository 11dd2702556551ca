"""The bound on the channels and loads of lightpaths with backups."""
