"""Strategy: which kernels run, on what, and for how long."""
