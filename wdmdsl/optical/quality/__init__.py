"""Signal quality: the Q factor of a lightpath among its neighbours."""
