"""From text to a Scenario."""
