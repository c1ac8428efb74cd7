"""The cells of a grid as one array."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def as_rows(connectivity: NDArray[Any], ends: NDArray[Any]) -> NDArray[Any]:
    """Makes a row of each cell's points, and fills the shorter rows up with -1."""
    lengths = np.diff(ends, prepend=0)
    rows = np.full((len(lengths), lengths.max(initial=0)), -1)
    rows[np.arange(rows.shape[1]) < lengths[:, None]] = connectivity
    return rows
