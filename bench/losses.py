"""The runs in which a peer's tour was the shorter."""

from bench.instances import Instance
from bench.peers import Outcome


class Losses:
    HEADER = ("instance", "tspdpr", "loses to", "with")

    def __init__(self) -> None:
        self.rows: list[list[str]] = []

    def note(self, instance: Instance, peer: str, own: Outcome, other: Outcome) -> None:
        if own.length > other.length:
            ours, theirs = (
                f"{instance.excess(run.length):.3f}% in {run.seconds:.2f} s" for run in (own, other)
            )
            self.rows.append([instance.name, ours, peer, theirs])
