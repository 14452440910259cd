"""The facade: it validates what users pass, calls the kernels and wraps their results."""
