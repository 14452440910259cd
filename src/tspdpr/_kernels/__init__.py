"""Compiled kernels. They trust their arguments, which the facade has checked."""
