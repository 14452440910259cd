from concurrent.futures import Executor, Future


class Scripted(Executor):
    """Each task's future is what `submit(number, function, *arguments)` returns."""

    def __init__(self, submit):
        self._submit, self._count, self.futures = submit, 0, []

    def submit(self, *task):
        self._count += 1
        self.futures.append(self._submit(self._count, *task))
        return self.futures[-1]

    @property
    def were_all_cancelled(self):
        return bool(self.futures) and all(future.cancelled() for future in self.futures)


def done(function, *arguments):
    """The future of a call that is made here and now."""
    future = Future()
    try:
        future.set_result(function(*arguments))
    except OSError as error:
        future.set_exception(error)
    return future
