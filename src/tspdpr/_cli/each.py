"""Run a job on each file named, so that one bad file doesn't cost the others their results."""

import argparse
from collections.abc import Callable

from tspdpr._api.problem import Problem
from tspdpr._api.tour import NoTourError
from tspdpr._cli.console import EXPECTED_ERRORS, Exit, report_error
from tspdpr._cli.inputs import read_problem


def for_each_problem(arguments: argparse.Namespace, job: Callable[[str, Problem], None]) -> Exit:
    status = Exit.DONE
    for file in arguments.files:
        try:
            job(file, read_problem(file, arguments))
        except BrokenPipeError:
            raise
        except EXPECTED_ERRORS as error:
            report_error(error, file if len(arguments.files) > 1 else None)
            # NO_TOUR tells a script that every file was read, so any other failure takes
            # precedence.
            only_no_tour = isinstance(error, NoTourError) and status != Exit.FAILED
            status = Exit.NO_TOUR if only_no_tour else Exit.FAILED
    return status
