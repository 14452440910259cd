"""Draw the README's pictures again, into docs/images."""

import argparse

import numpy as np
from matplotlib.figure import Figure

import tspdpr
from bench.harness import DOCS, ROOT
from tspdpr._plots.animation import save_animation

IMAGES = DOCS / "images"


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    IMAGES.mkdir(exist_ok=True)

    board = tspdpr.read(ROOT / "examples" / "drill_board.csv")
    figure = Figure(figsize=(7.5, 5), layout="constrained")
    tspdpr.plot(board, tspdpr.solve(board), ax=figure.add_subplot())
    figure.savefig(IMAGES / "tour.png", dpi=100)

    # Few enough points that each step has a frame to itself.
    scatter = tspdpr.Problem(np.random.default_rng(3).random((80, 2)) * (160, 90))
    save_animation(IMAGES / "construction.gif", scatter, tspdpr.trace(scatter, "cich"))

    for image in ("tour.png", "construction.gif"):
        print(f"{image}: {(IMAGES / image).stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
