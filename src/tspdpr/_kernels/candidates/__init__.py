"""The edges that the search may add."""
