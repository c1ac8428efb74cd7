"""Loads with their signals, as the real functions and tables that the engine takes."""

import cmath
from dataclasses import dataclass
from typing import Any, Callable, TypeAlias

import numpy as np

from .arrays import Array, as_columns, as_dense, as_real
from .errors import InputError

# A function of the time, a number, an array over the output times, or a pair (times, values).
Signal: TypeAlias = Any
# A function is sampled three times in each of so many parts of the run, and between all outputs.
SAMPLED_CELLS = 1000


@dataclass(frozen=True)
class SignalledLoad:
    load: Array
    times: Array
    values: Array
    function: Callable[[float], float] | None = None


def part_of(function: Callable[[float], Any], part: str | None) -> Callable[[float], float]:
    def value_at(time: float) -> float:
        value = complex(function(time))
        if not cmath.isfinite(value):
            raise InputError(f"a signal is {value if part else value.real} at t = {time:g}")
        if part is None and value.imag != 0:
            raise InputError(f"a signal is complex at t = {time:g}, and so must be at t = 0")
        return value.imag if part == "imag" else value.real
    return value_at


def table_of(signal: Signal, outputs: Array) -> tuple[Array, Array]:
    """Its first and last value go on, so that it spans the run."""
    if isinstance(signal, tuple) and len(signal) == 2 and np.ndim(signal[0]) == 1:
        times, values = as_real(signal[0], "a signal's times"), as_dense(signal[1], "a signal")
    else:
        values = as_dense(signal, "a signal")
        times = outputs if values.ndim else np.zeros(1)
    if np.atleast_1d(values).shape != times.shape or len(times) == 0:
        raise InputError(f"a signal has the shape {values.shape} for {len(times)} times; give a "
                         "value for each, a pair (times, values), or a function")
    if (np.diff(times) < 0).any():
        raise InputError("the times of a signal must ascend")
    return (np.concatenate([[min(times[0], 0)], times, [max(times[-1], outputs.max())]]),
            np.pad(np.atleast_1d(values), 1, "edge"))


def with_signal(load: Array, signal: Signal, outputs: Array) -> list[SignalledLoad]:
    if not callable(signal):
        times, values = table_of(signal, outputs)
        parts = [(load, values.real)] + [(1j * load, values.imag)] * np.iscomplexobj(values)
        return [SignalledLoad(vector, times, part.copy()) for vector, part in parts]
    first = signal(0.0)
    if np.ndim(first) != 0:
        raise InputError(f"a signal must return a number, not the shape {np.shape(first)}; for "
                         "several loads give a list of functions")
    marks, none = np.union1d(outputs, np.linspace(0, outputs.max(), SAMPLED_CELLS + 1)), np.zeros(0)
    if not np.iscomplexobj(first):
        return [SignalledLoad(load, marks, none, part_of(signal, None))]
    return [SignalledLoad(load, marks, none, part_of(signal, "real")),
            SignalledLoad(1j * load, marks, none, part_of(signal, "imag"))]


def signalled_loads(load: Array, signal: Signal, outputs: Array) -> list[SignalledLoad]:
    """A load of several columns takes a list of signals, or an array with a column for each."""
    columns = as_columns(load).T
    if signal is None:
        signals = [1.0] * len(columns)
    elif isinstance(signal, np.ndarray) and signal.ndim == 2:
        signals = list(signal.T)
    elif load.ndim == 2 and isinstance(signal, list):
        signals = signal
    else:
        signals = [signal]
    if len(signals) != len(columns):
        raise InputError(f"the load has {len(columns)} columns, and there are {len(signals)} "
                         "signals; give a list with one for each")
    return [term for pair in zip(columns, signals) for term in with_signal(*pair, outputs)]
