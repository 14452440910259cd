"""What files, plots and the command line share when they present a tour."""

from dataclasses import replace

from numpy.typing import ArrayLike

from tspdpr._api.claims import remeasured
from tspdpr._api.measure import as_route, visits_of
from tspdpr._api.modelling import model_of
from tspdpr._api.problem import Problem
from tspdpr._api.tour import Tour
from tspdpr._kernels.base.metric import UNITS


def measured(problem: Problem, tour: Tour | ArrayLike) -> Tour:
    """Check a tour or an order, and measure it. Claims about another problem are dropped."""
    model = model_of(problem)
    route = as_route(problem, model, tour)
    tour = tour if isinstance(tour, Tour) else Tour(tour, 0, "given")
    length = replace(model, closed=tour.closed).length(route)
    return remeasured(
        problem, tour, replace(tour, length=length, **visits_of(problem, model, route))
    )


def format_length(length: float, metric: str) -> str:
    """Format an integer length in full, and any other to nine digits, with its unit."""
    digits = f"{length:.15g}" if length.is_integer() or length >= 1e9 else f"{length:.9g}"
    return f"{digits} {UNITS[metric]}" if metric in UNITS else digits


def printable(text: str) -> str:
    """Return a user's text on one line, without characters that control a terminal or break XML."""
    return "".join(character if character.isprintable() else " " for character in text)
