"""What a report says: its sentences and its tables."""
