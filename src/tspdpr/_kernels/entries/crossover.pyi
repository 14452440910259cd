# Only other kernels use this module: see crossover.pxd.
__pyx_capi__: dict[str, object]
