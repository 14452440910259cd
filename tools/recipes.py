"""Follow the guide with this interpreter's tspdpr, in a folder that holds the examples.

With --bare there are no extras, and a recipe that needs one must say how to install it.
"""

import doctest
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
PAGES = {
    page.name: page.read_text("utf-8") for page in sorted((ROOT / "docs" / "guide").glob("*.md"))
}
PROGRAMS = Path(sys.executable).parent
IS_BARE = "--bare" in sys.argv
FIRST_COMMANDS = [
    "tspdpr solve examples/drill_board.csv --output ordered.csv",
    "tspdpr construct ordered.csv",
]


def is_hint(message: str) -> bool:
    return IS_BARE and "-m pip install" in message


class Runner(doctest.DocTestRunner):
    problems = 0
    lacks_an_extra = False  # then the page's later examples lack that example's results

    def report_failure(self, *report) -> None:
        if not self.lacks_an_extra:
            self.problems += 1
            super().report_failure(*report)

    def report_unexpected_exception(self, out, test, example, raised) -> None:
        error = raised[1]
        is_own_import = IS_BARE and example.source.startswith(("import ", "from "))
        if isinstance(error, ImportError) and (is_own_import or is_hint(str(error))):
            self.lacks_an_extra = True
        elif not self.lacks_an_extra:
            self.problems += 1
            super().report_unexpected_exception(out, test, example, raised)


def run_python(name: str, page: str) -> None:
    text = re.sub(r"^```.*", "", page, flags=re.MULTILINE)
    runner = Runner(optionflags=doctest.ELLIPSIS)
    results = runner.run(doctest.DocTestParser().get_doctest(text, {}, name, name, 0))
    if runner.problems:
        sys.exit(f"an example in {name} failed")
    print(f"{name}: {results.attempted} Python examples ran, and {results.failed} needed an extra")


def on_this_machine(command: str, port: int) -> list[str]:
    """The cluster's commands, kept to the loopback interface and to a few seconds."""
    command = re.sub(r"tcp://\S+", f"tcp://127.0.0.1:{port}", command)
    command = re.sub(r"--host[ =]\S+", "--host 127.0.0.1", command)
    words = shlex.split(re.sub(r"--time-limit \d\d+", "--time-limit 10", command), comments=True)
    if words[0] == "dask":
        words += ["--port", str(port)] if words[1] == "scheduler" else ["--host", "127.0.0.1"]
        words += ["--dashboard-address", "127.0.0.1:0"]
    return words


def wait_for_a_worker(port: int) -> None:
    from distributed import Client

    with Client(f"tcp://127.0.0.1:{port}", timeout=120) as client:
        client.wait_for_workers(1, timeout=120)


def run_shell() -> None:
    np.savetxt("large.csv", np.random.default_rng(0).random((40_000, 2)), delimiter=",")
    with socket.create_server(("127.0.0.1", 0)) as unused:
        port = unused.getsockname()[1]
    blocks = re.findall(r"^```sh\n(.*?)^```", "".join(PAGES.values()), re.MULTILINE | re.DOTALL)
    with ExitStack() as servers:
        for command in FIRST_COMMANDS + "".join(blocks).replace("\\\n", "").splitlines():
            name, *arguments = on_this_machine(command, port)
            program = shutil.which(name, path=PROGRAMS)
            if name == "pip" or (IS_BARE and not program):
                continue
            print("$", name, *arguments, flush=True)
            if name == "dask":
                server = subprocess.Popen([program, *arguments], stderr=subprocess.DEVNULL)
                servers.enter_context(server)
                servers.callback(server.terminate)
                if arguments[0] == "worker":
                    wait_for_a_worker(port)
                continue
            done = subprocess.run([program, *arguments], capture_output=True, text=True)
            print(done.stderr, end="")
            if (done.returncode and not is_hint(done.stderr)) or "no task" in done.stderr:
                sys.exit("a command in the guide failed")


os.environ["MPLBACKEND"] = "Agg"
for name, page in PAGES.items():
    run_python(name, page)
run_shell()
