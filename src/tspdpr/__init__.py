"""Short travelling-salesman tours for any time budget."""

from tspdpr._api.batch import solve_many
from tspdpr._api.bound import lower_bound
from tspdpr._api.construct import construct
from tspdpr._api.geometry import convex_hull, distance_matrix
from tspdpr._api.insertion import insert
from tspdpr._api.measure import legs, tour_length
from tspdpr._api.problem import Problem
from tspdpr._api.progress import Progress
from tspdpr._api.routes import route
from tspdpr._api.solve import improve, solve
from tspdpr._api.tour import NoTourError, Tour
from tspdpr._api.trace import Step, Trace, trace
from tspdpr._files import moved as _moved  # noqa: F401
from tspdpr._files.read import read
from tspdpr._files.read_tour import read_tour
from tspdpr._files.write import write
from tspdpr._plots.animation import animate
from tspdpr._plots.plot import plot

__version__ = "0.2.0"

__all__ = [
    "NoTourError",
    "Problem",
    "Progress",
    "Step",
    "Tour",
    "Trace",
    "animate",
    "construct",
    "convex_hull",
    "distance_matrix",
    "improve",
    "insert",
    "legs",
    "lower_bound",
    "plot",
    "read",
    "read_tour",
    "route",
    "solve",
    "solve_many",
    "tour_length",
    "trace",
    "write",
]
