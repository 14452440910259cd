"""The modules and classes that pickles from earlier releases name, and that have since moved."""

import sys

from tspdpr._files.tables import layout, points, records
from tspdpr._tables import frames

_MOVED = {"table": points, "layout": layout, "records": records, "tables.frames": frames}
sys.modules.update({f"tspdpr._files.{name}": module for name, module in _MOVED.items()})
