# Only other kernels use this module: see crossover.pxd.
