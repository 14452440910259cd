"""The entry point: it runs a command, and turns every failure into one line and an exit status."""

import io
import os
import sys
import warnings
from collections.abc import Sequence

import tspdpr
from tspdpr._cli import compare, construct, solve
from tspdpr._cli.console import (
    EXPECTED_ERRORS,
    Exit,
    Parser,
    Terminated,
    report_error,
    say,
    show_warning,
    terminating_as_interrupt,
)

_EXAMPLES = """\
examples:
  tspdpr solve holes.csv --output ordered.csv --plot tour.png
  tspdpr construct kroA100.tsp --method chi --animate growth.gif
  tspdpr compare kroA100.tsp lin318.tsp --optima optima.csv

`tspdpr COMMAND --help` lists a command's flags.
"""


def build_parser() -> Parser:
    parser = Parser(prog="tspdpr", description=tspdpr.__doc__, epilog=_EXAMPLES)
    parser.add_argument("--version", action="version", version=f"tspdpr {tspdpr.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, module in {"solve": solve, "construct": construct, "compare": compare}.items():
        command = commands.add_parser(
            name, help=module.SUMMARY, description=module.SUMMARY, epilog=module.EXAMPLES
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    parser = build_parser()
    if not argv:
        parser.print_help(sys.stderr)
        return Exit.USAGE
    if isinstance(sys.stdout, io.TextIOWrapper):  # A label may not fit the terminal's encoding.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        arguments = parser.parse_args(argv)
        with warnings.catch_warnings(), terminating_as_interrupt():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = show_warning
            status: Exit = arguments.run(arguments)
        print(end="", flush=True)
    except BrokenPipeError:
        _abandon_stdout()
        return Exit.BROKEN_PIPE
    except Terminated:
        say("terminated")
        return Exit.TERMINATED
    except KeyboardInterrupt:
        say("interrupted")
        return Exit.INTERRUPTED
    except EXPECTED_ERRORS as error:
        report_error(error)
        return Exit.FAILED
    return status


def _abandon_stdout() -> None:
    """Discard standard output, or Python would flush it again on exit and print an error."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
