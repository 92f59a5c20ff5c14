"""Studies: each takes a scenario, runs batches of simulated years, and returns a result."""
