"""Plan optical WDM networks."""
