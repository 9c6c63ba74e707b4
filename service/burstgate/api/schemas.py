"""The released home of ``burstgate.schemas``: its modules still import from here."""

import sys
from importlib import import_module

for _name in ("admission", "answers", "base", "flows", "jobs", "keys", "links", "models", "traces"):
    globals()[_name] = sys.modules[f"{__name__}.{_name}"] = import_module(f"burstgate.schemas.{_name}")
