"""The optical layer of the exact model, where lightpaths have backups."""
