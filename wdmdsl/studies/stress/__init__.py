"""`wdm stress`: any plan against the traffic and the failures of a scenario."""
