"""The modules that pickles from release 0.1 name, for problems that were read from tables."""

import sys

from tspdpr._files.tables import layout, points, records

for _name, _module in {"table": points, "layout": layout, "records": records}.items():
    sys.modules[f"tspdpr._files.{_name}"] = _module
