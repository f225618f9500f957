"""The times of samples, from stamps that were taken as the samples arrived."""

from itertools import pairwise

import numpy as np

from workbench.core.arrays import FloatArray
from workbench.dsp.timestamps import find_jumps

_SMALLEST_GAP_S = 0.1
_SMOOTHING_S = 5.0
_COMMON_HZ = np.array([100, 125, 128, 160, 200, 220, 250, 256, 300, 500, 512, 600, 1000, 1024, 1200,
                       2000, 2048, 2400, 4000, 4096, 4800, 5000, 8192, 10_000])  # fmt: skip


def _gaps(stamps_s: FloatArray, rate_hz: float) -> list[int]:
    return [
        index for index, size_s in find_jumps(stamps_s, rate_hz) if abs(size_s) > _SMALLEST_GAP_S
    ]


def _is_steady(stamps_s: FloatArray, rate_hz: float) -> bool:
    return bool(np.mean(np.abs(np.diff(stamps_s) * rate_hz - 1) < 0.4) > 0.99)


def measured_rate_hz(stamps_s: FloatArray) -> float:
    """Samples a second, gaps aside; NaN if the stamps do not advance."""
    lag = min(max(len(stamps_s) // 4, 1), 512)
    spans_s = stamps_s[lag::lag] - stamps_s[:-lag:lag]
    if not len(spans_s) or not (usual_s := float(np.median(spans_s))) > 0:
        return float("nan")
    if _is_steady(stamps_s, lag / usual_s):
        steps_s = np.diff(stamps_s)
        return 1 / float(steps_s[np.abs(steps_s * lag / usual_s - 1) < 0.5].mean())
    near = spans_s[np.abs(spans_s - usual_s) <= 0.05 * usual_s]
    return lag / (float(near.mean()) if len(near) else usual_s)


def nominal_rate_hz(measured_hz: float, tolerance: float) -> float:
    """The round rate that an amplifier was probably set to."""
    for guess in (round(measured_hz), _COMMON_HZ[np.abs(_COMMON_HZ - measured_hz).argmin()]):
        exact = abs(guess / measured_hz - 1) < 1e-6
        if exact or (guess in _COMMON_HZ and abs(guess / measured_hz - 1) < tolerance):
            return float(guess)
    return round(measured_hz, 4)


def smoothed(stamps_s: FloatArray, rate_hz: float) -> FloatArray:
    """Stamps without their jitter, but with their drift and their gaps. Steady ones are kept."""
    if len(stamps_s) < 3 or _is_steady(stamps_s, rate_hz):
        return stamps_s
    times_s = stamps_s.copy()
    for start, stop in pairwise([0, *_gaps(stamps_s, rate_hz), len(stamps_s)]):
        course_s = np.arange(stop - start) / rate_hz
        n_blocks = min(max(int(course_s[-1] / _SMOOTHING_S), 1), stop - start)
        centres_s = [block.mean() for block in np.array_split(course_s, n_blocks)]
        late_s = [np.median(b) for b in np.array_split(stamps_s[start:stop] - course_s, n_blocks)]
        times_s[start:stop] = course_s + np.interp(course_s, centres_s, late_s)
    return times_s


def _missed(counter: FloatArray) -> FloatArray:
    """How many samples a packet counter skips before each one; none if it does not simply count."""
    steps = np.diff(counter)
    usual = float(np.median(steps))
    if not (np.isfinite(steps).all() and usual > 0 and np.mean(steps == usual) > 0.9):
        return np.zeros(len(steps))
    skipped = steps % (np.ptp(counter) + usual) / usual - 1
    return np.asarray(np.maximum(skipped, 0))


def counted(
    n_samples: int, rate_hz: float, stamps_s: FloatArray | None, counter: FloatArray | None
) -> FloatArray:
    """Times at the nominal rate, with a gap wherever the stamps or the counter show one."""
    steps_s = np.full(n_samples - 1, 1 / rate_hz)
    if n_samples < 3:
        return np.arange(n_samples) / rate_hz
    if counter is not None:
        steps_s += _missed(counter) / rate_hz
    if stamps_s is not None:
        steady = _is_steady(stamps_s, rate_hz)
        jumps = (
            [i for i, _ in find_jumps(stamps_s, rate_hz)] if steady else _gaps(stamps_s, rate_hz)
        )
        for index in jumps:  # a clock that went back still parts the samples on its two sides
            steps_s[index - 1] = max(stamps_s[index] - stamps_s[index - 1], 2 / rate_hz)
    return np.asarray(np.r_[0, np.cumsum(steps_s)] + (0 if stamps_s is None else stamps_s[0]))


def gap_notes(times_s: FloatArray, rate_hz: float, name: str) -> tuple[str, ...]:
    jumps = find_jumps(times_s, rate_hz)
    if not jumps:
        return ()
    return (
        f"{name} has gaps or jumps in time: {len(jumps)}, of {sum(abs(s) for _, s in jumps):.3g} s "
        "in all. No epoch is cut across one.",
    )
