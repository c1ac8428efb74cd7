"""Loads the compiled module, and keeps the libraries below it from taking the user's signals."""

import os

# Open MPI 5 brings UCX, which reads these as it is loaded.
_LEAVE_SIGNALS = {name: value for name, value in [("UCX_ERROR_SIGNALS", ""),
                                                  ("UCX_DEBUG_SIGNO", "0")]
                  if name not in os.environ}
os.environ.update(_LEAVE_SIGNALS)
try:
    from . import _engine
finally:
    for _name in _LEAVE_SIGNALS:
        del os.environ[_name]

__all__ = ["_engine"]
