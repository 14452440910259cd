"""Problems of 13 to 20 stops, of every kind and constraint, against an integer model's optimum."""

import math
import sys

import tspdpr
from bench.harness import ROOT, parser, report

sys.path.insert(0, str(ROOT / "tests"))

from support.integer_model import integer_optimum
from support.kinds import KINDS, check, random_case


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--cases", type=int, default=100, help="for each row of the table")
    arguments.add_argument("--kinds", nargs="+", default=KINDS, choices=KINDS)
    options = arguments.parse_args()
    rows = []
    for kind in options.kinds:
        for grouped in False, True:
            optimal = missed = 0
            for seed in range(options.cases):
                case = random_case(kind, 13 + seed % 8, seed, grouped)
                try:
                    tour = tspdpr.solve(case.problem, kicks=5000, **case.options)
                except tspdpr.NoTourError:
                    missed += 1
                    continue
                check(case, tour)
                optimal += math.isclose(tour.length, integer_optimum(case), abs_tol=1e-6)
            rows.append([kind, "yes" if grouped else "no", options.cases, optimal, missed])
    header = ["kind", "groups", "cases", "optimal", "no tour found"]
    report("combinations", header, rows, publish=options.publish)


if __name__ == "__main__":
    main()
