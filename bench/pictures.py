"""Draw the README's pictures again, into docs/images. It takes about 10 seconds."""

import numpy as np
from matplotlib.figure import Figure

import tspdpr
from bench import harness
from tspdpr._plots.animation import save_animation

IMAGES = harness.DOCS / "images"


def main() -> None:
    harness.parser(__doc__).parse_args()
    IMAGES.mkdir(exist_ok=True)

    board = tspdpr.read(harness.ROOT / "examples" / "drill_board.csv")
    figure = Figure(figsize=(7.5, 5), layout="constrained")
    tspdpr.plot(board, tspdpr.solve(board, kicks=20_000), ax=figure.add_subplot())
    figure.savefig(IMAGES / "tour.png", dpi=100)

    # Few enough points that each step has a frame to itself.
    scatter = tspdpr.Problem(np.random.default_rng(9).random((80, 2)) * (160, 90))
    save_animation(IMAGES / "construction.gif", scatter, tspdpr.trace(scatter, "cich"))

    for image in ("tour.png", "construction.gif"):
        print(f"{image}: {(IMAGES / image).stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
