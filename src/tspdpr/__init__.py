"""Short travelling-salesman tours for any time budget."""

from tspdpr._api.measure import tour_length
from tspdpr._api.problem import Problem
from tspdpr._api.tour import Tour
from tspdpr._files.read import read

__version__ = "0.1.0"

__all__ = [
    "Problem",
    "Tour",
    "read",
    "tour_length",
]
