"""Writes dam_record.csv: a made-up earthquake, as filtered noise that swells and fades."""

from pathlib import Path

import numpy as np

times = np.arange(1501) / 100
frequencies = np.fft.rfftfreq(len(times), 0.01)
# Ground that resonates at 2.5 Hz, and an instrument that is deaf below 0.3 Hz and above 20 Hz.
ratio = frequencies / 2.5
gain = (1 + 1.2j * ratio) / (1 - ratio**2 + 1.2j * ratio)
gain *= frequencies**2 / (frequencies**2 + 0.3**2) / (1 + (frequencies / 20)**8)
noise = np.random.default_rng(1).normal(size=len(times))
record = np.fft.irfft(gain * np.fft.rfft(noise), len(times)) * (times / 3)**2 * np.exp(-times / 1.5)
record *= 0.3 / np.abs(record).max()
np.savetxt(Path(__file__).with_suffix(".csv"), np.stack([times, record], 1), ["%.2f", "%.5f"], ",",
           header="time in s,acceleration in g", comments="")
