"""Keep track of what a search may spend, and of what it has spent.

Work is counted in *kicks*: a kick of chained Lin-Kernighan is one, and other work is charged as
the kicks that would take as long. A limit on kicks is therefore repeatable, unlike a limit on time.
"""

import math
import random
from collections.abc import Callable
from functools import cached_property

from tspdpr._kernels.base.stop_token import StopToken

# The time of a kick is first guessed. The guess weighs as much as this many timed kicks.
_TYPICAL_KICK_SECONDS = 3e-5
_KICKS_TO_TRUST = 100
_MAX_KICKS = 2**62


class Budget:
    """A limit on kicks, beside the token's limit on time. Only one thread may spend from it."""

    def __init__(self, token: StopToken, seed: int, kick_limit: float = math.inf) -> None:
        self.token = token
        self.kick_limit = kick_limit
        self.kicks = 0
        # Whether the caller set a limit. If not, the search chooses its own effort.
        self.is_limited = self.is_timed or kick_limit < math.inf
        self.seed = seed
        self._timed_kicks = _KICKS_TO_TRUST
        self._kick_seconds = _KICKS_TO_TRUST * _TYPICAL_KICK_SECONDS

    @cached_property
    def random(self) -> random.Random:
        """The source of seeds. It is made on first use, which a small problem is spared."""
        return random.Random(self.seed)

    @property
    def is_timed(self) -> bool:
        return self.token.time_limit < math.inf

    @property
    def is_spent(self) -> bool:
        return self.kicks >= self.kick_limit or self.token.has_expired()

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.token.time_limit - self.token.elapsed)

    def kicks_left(self, workers: int = 1) -> float:
        """Return the kicks that are left. With a time limit, it is an estimate for the workers."""
        in_time = workers * self.seconds_left * self._timed_kicks / self._kick_seconds
        return min(self.kick_limit - self.kicks, in_time)

    def seconds_for(self, kicks: float) -> float:
        """Estimate how long one worker takes for these kicks."""
        return kicks * self._kick_seconds / self._timed_kicks

    def allow(self, kicks: float) -> int:
        """Return as many of these kicks as the limit has room for."""
        return math.ceil(min(kicks, self.kick_limit - self.kicks, _MAX_KICKS))

    def spend(self, kicks: float, seconds: float | None = None) -> None:
        """Charge these kicks. `seconds` is how long they took one worker, if that is known."""
        self.kicks += self.allow(kicks)
        if seconds is not None:
            self._timed_kicks += math.ceil(kicks)
            self._kick_seconds += seconds

    def gauge(self, max_kicks: float = math.inf) -> Callable[[], float]:
        """Return a function that says what share of the budget now left has been spent since."""
        kicks, elapsed = self.kicks, self.token.elapsed
        kicks_left = max(min(self.kick_limit - kicks, max_kicks), 1)
        seconds_left = max(self.seconds_left, 1e-9)
        return lambda: max(
            (self.kicks - kicks) / kicks_left, (self.token.elapsed - elapsed) / seconds_left
        )

    def new_seed(self) -> int:
        return self.random.getrandbits(64)
