"""What the grooming search works on: its problem, its tuning and its arrays."""
