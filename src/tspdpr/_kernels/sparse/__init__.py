"""Kernels for graphs whose arcs are listed, and are too few for a matrix."""
