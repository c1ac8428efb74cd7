"""Writes velocity_model.npy: speeds in m/s, indexed by x and then by the height."""

from pathlib import Path

import numpy as np

x, y = np.meshgrid(np.linspace(0, 2400, 97), np.linspace(-1200, 0, 49), indexing="ij")
speed = 1800 - 0.5 * y
speed[y < -750 + 0.1 * x] += 900
speed[np.hypot((x - 1500) / 300, (y + 400) / 120) < 1] = 4000
np.save(Path(__file__).with_suffix(".npy"), speed.astype(np.float32))
