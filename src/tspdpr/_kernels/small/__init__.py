"""The whole search of a small problem, in one call without the GIL."""
