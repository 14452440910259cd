"""Other solvers behind one interface. Each returns an order, which the caller measures."""

import re
import shutil
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import tspdpr

_UINT16_MAX = 65535
_BLOCK_ROWS = 512


@dataclass(frozen=True)
class Outcome:
    length: float
    seconds: float


def is_installed(program: str) -> bool:
    return shutil.which(program) is not None


def _outcome(problem: tspdpr.Problem, order: object, seconds: float) -> Outcome:
    return Outcome(tspdpr.tour_length(problem, np.asarray(order)), seconds)


def ours(
    problem: tspdpr.Problem, seconds: float | None = None, threads: int = 1, seed: int = 0
) -> Outcome:
    started = time.perf_counter()
    tour = tspdpr.solve(problem, time_limit=seconds, workers=threads, seed=seed)
    return _outcome(problem, tour.order, time.perf_counter() - started)


def fast_tsp(problem: tspdpr.Problem, seconds: float, threads: int = 1) -> Outcome:
    """Building its matrix counts against the limit, but it always gets a fifth of the time."""
    from fast_tsp import find_tour

    started = time.perf_counter()
    distances = tspdpr.distance_matrix(problem)
    # It holds 16 bits a distance, so longer ones have to be scaled down.
    scale = min(1, _UINT16_MAX / distances.max())
    matrix = np.empty(distances.shape, np.uint16)
    for begin in range(0, len(matrix), _BLOCK_ROWS):
        block = distances[begin : begin + _BLOCK_ROWS]
        matrix[begin : begin + _BLOCK_ROWS] = block if scale == 1 else block * scale + 0.5
    left = max(seconds - (time.perf_counter() - started), seconds / 5)
    order = find_tour(matrix, left, max_threads=threads)
    return _outcome(problem, order, time.perf_counter() - started)


def or_tools(problem: tspdpr.Problem, seconds: float) -> Outcome:
    """Its guided local search."""
    started = time.perf_counter()
    matrix = tspdpr.distance_matrix(problem).astype(int).tolist()
    order = or_tools_order(matrix, "PATH_CHEAPEST_ARC", seconds)
    return _outcome(problem, order, time.perf_counter() - started)


def or_tools_order(matrix: list[list[int]], first: str, seconds: float | None = None) -> list[int]:
    """The tour of this first-solution strategy, improved only if there is time for that."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    manager = pywrapcp.RoutingIndexManager(len(matrix), 1, 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(matrix))
    options = pywrapcp.DefaultRoutingSearchParameters()
    options.first_solution_strategy = getattr(routing_enums_pb2.FirstSolutionStrategy, first)
    if seconds is None:
        options.solution_limit = 1
    else:
        guided = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
        options.local_search_metaheuristic = guided
        options.time_limit.FromMilliseconds(round(1000 * seconds))
    solution = model.SolveWithParameters(options)
    order, index = [], model.Start(0)
    while not model.IsEnd(index):
        order.append(manager.IndexToNode(index))
        index = solution.Value(model.NextVar(index))
    return order


def elkai(problem: tspdpr.Problem, runs: int) -> Outcome:
    from elkai import DistanceMatrix

    started = time.perf_counter()
    order = DistanceMatrix(tspdpr.distance_matrix(problem).astype(int).tolist()).solve_tsp(runs)
    return _outcome(problem, order[:-1], time.perf_counter() - started)


def linkern(problem: tspdpr.Problem, kicks: int | None = None) -> Outcome:
    """By default it kicks once a point. The time leaves out starting it and reading the file."""
    with tempfile.TemporaryDirectory() as folder:
        _write_problem(problem, Path(folder, "in.tsp"))
        budget = [] if kicks is None else ["-R", str(kicks)]
        command = ["linkern", "-s", "1", *budget, "-o", "out.tour", "in.tsp"]
        wall, log = _run(command, folder)
        reported = float(re.findall(r"Total Running Time: ([\d.]+)", log)[-1])
        order = np.loadtxt(Path(folder, "out.tour"), int, skiprows=1, usecols=0)
    # Its clock counts whole hundredths of a second, so the truth is half of one more on average.
    return _outcome(problem, order, min(wall, reported + 0.005))


def lkh(problem: tspdpr.Problem, trials: int | None, seconds: float | None = None) -> Outcome:
    """One run, by default of a trial a point. The time is the whole process's."""
    with tempfile.TemporaryDirectory() as folder:
        _write_problem(problem, Path(folder, "in.tsp"))
        settings = ["PROBLEM_FILE = in.tsp", "TOUR_FILE = out.tour", "RUNS = 1", "SEED = 1"]
        if seconds is not None:
            settings += [f"TIME_LIMIT = {seconds}"]
        if trials is not None:
            # Its quickest way to a first tour.
            settings += [f"MAX_TRIALS = {trials}", "INITIAL_PERIOD = 100"]
            settings += ["INITIAL_TOUR_ALGORITHM = GREEDY"]
            if problem.matrix is None:
                settings += ["CANDIDATE_SET_TYPE = DELAUNAY"]
        Path(folder, "run.par").write_text("\n".join(settings) + "\n")
        wall, _ = _run(["LKH", "run.par"], folder)
        return _outcome(problem, tspdpr.read_tour(Path(folder, "out.tour"), problem).order, wall)


def _run(command: list[str], folder: str) -> tuple[float, str]:
    started = time.perf_counter()
    done = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True)
    return time.perf_counter() - started, done.stdout


def _write_problem(problem: tspdpr.Problem, path: Path) -> None:
    header = (
        f"NAME: in\nTYPE: {'TSP' if problem.symmetric else 'ATSP'}\nDIMENSION: {len(problem)}\n"
    )
    if (rows := problem.matrix) is not None:
        header += "EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION"
    else:
        header += f"EDGE_WEIGHT_TYPE: {problem.metric}\nNODE_COORD_SECTION"
        rows = np.column_stack([np.arange(1, len(problem) + 1), problem.points])
    np.savetxt(path, rows, "%.12g", header=header, footer="EOF", comments="")
