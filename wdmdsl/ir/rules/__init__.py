"""Where one part of a scenario contradicts the rest."""
