"""When threads must take turns."""

import threading
from contextlib import AbstractContextManager, nullcontext

from .native import _engine

TURN = threading.RLock()


def in_turn() -> AbstractContextManager[object]:
    """Serial OpenBLAS gives wrong results to two threads at once, and MPI and AMG may."""
    if _engine.has_serial_openblas() or _engine.mpi_is_running():
        return TURN
    return nullcontext()
