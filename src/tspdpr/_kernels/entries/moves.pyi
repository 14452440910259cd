# Only other kernels use this module: see moves.pxd.
__pyx_capi__: dict[str, object]
