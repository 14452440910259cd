class Clock:
    """Stands in for the system's. Each reading moves it on by `tick`, however busy the machine."""

    def __init__(self, tick=0.0):
        # Not zero, so that a reading cannot pass for the time elapsed.
        self.started = self.now = 1000.0
        self.tick = tick

    def __call__(self):
        self.now += self.tick
        return self.now

    @property
    def elapsed(self):
        return self.now - self.started
