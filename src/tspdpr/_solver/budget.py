"""What one search may spend, what it has spent, and what that has bought."""

import math
import random
import threading
from collections.abc import Callable

from tspdpr._solver.workers import Workers

# A guess for use until some kicks have been timed.
_TYPICAL_KICK_SECONDS = 3e-5
_KICKS_TO_TRUST = 100
_MOST_KICKS = 2**62
_SWAMPING_RATIO = 1000


class Budget:
    """The budget and the running totals. Workers report to it; only the caller's thread plans."""

    def __init__(self, workers: Workers, seed: int, kick_limit: int | None) -> None:
        self.workers = workers
        self.token = workers.token
        self.kick_limit = math.inf if kick_limit is None else kick_limit
        self.kicks = 0
        self.length = math.nan  # of the best tour, as a running total that is only for show
        self._measure: Callable[[], float] = lambda: math.nan
        self.random = random.Random(seed)
        self._timed_kicks = _KICKS_TO_TRUST
        self._kick_seconds = _KICKS_TO_TRUST * _TYPICAL_KICK_SECONDS
        self._lock = threading.Lock()

    @property
    def is_timed(self) -> bool:
        return self.token.time_limit < math.inf

    @property
    def is_limited(self) -> bool:
        return self.is_timed or self.kick_limit < math.inf

    @property
    def is_spent(self) -> bool:
        return self.kicks >= self.kick_limit or self.token.has_expired()

    def kicks_left(self) -> float:
        """With a time limit, an estimate of what the whole workers can still do."""
        seconds = max(0.0, self.token.time_limit - self.token.elapsed) * self.workers.size
        return min(self.kick_limit - self.kicks, seconds * self._timed_kicks / self._kick_seconds)

    def allow(self, kicks: float) -> int:
        """As many of these as the limit on kicks has room for."""
        return math.ceil(min(kicks, self.kick_limit - self.kicks, _MOST_KICKS))

    def gauge(self) -> Callable[[], float]:
        """A function that says what share of the budget now left has been spent since."""
        kicks, elapsed = self.kicks, self.token.elapsed
        kicks_left = max(self.kick_limit - kicks, 1)
        seconds_left = max(self.token.time_limit - elapsed, 1e-9)
        return lambda: max(
            (self.kicks - kicks) / kicks_left, (self.token.elapsed - elapsed) / seconds_left
        )

    def new_seed(self) -> int:
        return self.random.getrandbits(64)

    def follow(self, measure: Callable[[], float]) -> None:
        """Keep `length` from now on, for the tour that this function measures."""
        self._measure = measure
        self.remeasure()

    def remeasure(self) -> None:
        self.length = self._measure()

    def report(self, gain: float = 0, kicks: int = 0, seconds: float | None = None) -> bool:
        """Return false if the gain swamps the running total, which must then be remeasured."""
        with self._lock:
            self.kicks += kicks
            if seconds is not None:
                self._timed_kicks += kicks
                self._kick_seconds += seconds
            if gain > _SWAMPING_RATIO * abs(self.length - gain):
                return False
            self.length -= gain
            return True
