"""Kernels for lower bounds and exact methods."""
