"""Types, random numbers, stopping, tolerance and metrics."""
