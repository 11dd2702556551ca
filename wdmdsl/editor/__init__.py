"""Help with writing scenarios: the language server, and the reference that it shows."""
