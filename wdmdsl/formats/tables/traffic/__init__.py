"""Tables of traffic: which columns hold it, in which unit, and their rows."""
