import signal
import threading
from contextlib import contextmanager


@contextmanager
def ctrl_c_after(seconds):
    # A shell's background job ignores Ctrl-C, and the test would then never end.
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler, "use `interruptible`"
    timer = threading.Timer(seconds, signal.raise_signal, [signal.SIGINT])
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
