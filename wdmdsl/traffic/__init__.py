"""Traffic synthesis and domination."""
