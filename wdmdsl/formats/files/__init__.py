"""A file as bytes, as text and as a place for messages, whatever its format."""
