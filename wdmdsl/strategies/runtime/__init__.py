"""A run as strategies see it: its limits, its tasks, its best plan and its bounds."""
