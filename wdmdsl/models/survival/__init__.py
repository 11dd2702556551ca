"""Traffic after failures, and slots that are given up."""
