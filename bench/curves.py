"""Pictures of excess against time."""

from pathlib import Path

from bench.harness import DOCS
from bench.instances import Instance
from bench.peers import Outcome

Curves = dict[str, list[Outcome]]  # by solver
_SOLVERS = ["tspdpr", "fast-tsp", "OR-Tools", "elkai", "linkern", "LKH"]


def draw(panels: list[tuple[Instance, Curves]], name: str, *, publish: bool) -> None:
    """Into docs/images, or else into the current folder."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.6), layout="constrained")
    axes = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for ax, (instance, curves) in zip(axes, panels, strict=True):
        for solver, runs in curves.items():
            points = sorted((run.seconds, instance.excess(run.length)) for run in runs)
            style, width = f"o-C{_SOLVERS.index(solver)}", 3 if solver == "tspdpr" else 1.2
            ax.plot(*zip(*points, strict=True), style, label=solver, linewidth=width)
        title = f"{instance.name}: {len(instance.problem):,} points"
        ax.set(title=title, xscale="log", xlabel="seconds on one core")
        ax.set_yscale("symlog", linthresh=0.01, linscale=0.4)
        ax.xaxis.set_major_formatter("{x:g}")
        ax.yaxis.set_major_formatter("{x:g}")
        ax.grid(alpha=0.3)
    axes[0].set(ylabel="% over the best known tour")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center")
    figure.savefig((DOCS / "images" if publish else Path()) / name, dpi=110)
