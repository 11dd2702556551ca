"""What a report draws: maps, line charts and rasters."""
