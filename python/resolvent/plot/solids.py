"""Shaded views of triangles in space, without a display."""

from typing import Any, Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from .snapshots import Array

# Rows: right, up and towards the viewer, for a solid seen from above one of its corners.
VIEW = np.array([[0.82, 0.57, 0.0], [-0.29, 0.41, 0.87], [0.49, -0.71, 0.5]])
FROM_BEHIND = np.array([[-0.82, -0.57, 0.0], [-0.29, 0.41, 0.87], [-0.49, 0.71, -0.5]])
LIGHT = np.array([-0.35, 0.55, 0.76])
# Each triangle has one colour, and only so many small ones look smooth and sort right by depth.
FEWEST_TRIANGLES = 8000


def quartered(corners: Array) -> Array:
    """For an array of triangles, their corners, and any numbers at each."""
    middles = (corners + np.roll(corners, -1, axis=1)) / 2
    tips = [np.stack([corners[:, k], middles[:, k], middles[:, k - 1]], 1) for k in range(3)]
    return np.concatenate([*tips, middles])


def draw_triangles(axes: Axes, corners: Array, values: Array, colour: Callable[[Array], Any],
                   view: Array = VIEW) -> None:
    """`values` has a number for each corner, and `colour` turns their means into RGBA."""
    seen = np.dstack([corners @ view.T, values])
    while len(seen) < FEWEST_TRIANGLES:
        seen = quartered(seen)
    seen = seen[np.argsort(seen[:, :, 2].mean(axis=1))]
    normals = np.cross(seen[:, 1, :3] - seen[:, 0, :3], seen[:, 2, :3] - seen[:, 0, :3])
    facing = np.abs(normals @ LIGHT) / np.maximum(np.linalg.norm(normals, axis=1), 1e-300)
    colours = np.array(colour(seen[:, :, 3].mean(axis=1)))
    colours[:, :3] = colours[:, :3] * (0.55 + 0.35 * facing[:, None]) + 0.1 * facing[:, None]**2
    axes.add_collection(PolyCollection(seen[:, :, :2], facecolors=colours, edgecolors=colours,
                                       linewidths=0.3, antialiased=False))
    axes.autoscale_view()
    axes.set_aspect("equal")
    axes.set_axis_off()
    for name, arrow in zip("xyz", view.T[:, :2]):
        axes.annotate(name, (0.02, 0.06), (22 * arrow[0], 22 * arrow[1]), "axes fraction",
                      "offset points", arrowprops={"arrowstyle": "-", "color": "0.4"},
                      color="0.3", ha="center", va="center", fontsize="small")
