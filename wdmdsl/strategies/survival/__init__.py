"""Networks that survive a failure by rerouting, searched against metric inequalities."""
