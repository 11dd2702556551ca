"""What people read: the answer in words, with its tables, charts and map, in every format."""
