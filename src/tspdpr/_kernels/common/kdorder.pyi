from tspdpr._kernels.common.arrays import Floats, Indices
from tspdpr._kernels.common.crew import Crew

def kd_order(places: Floats, crew: Crew) -> Indices: ...
