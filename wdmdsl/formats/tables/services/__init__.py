"""Tables of services: which column gives which field, their rates, and their rows."""
