"""Run the command line as `python -m tspdpr`."""

import sys

from tspdpr._cli.main import main

if __name__ == "__main__":
    sys.exit(main())
