"""The monitor's frames: their rate, when the next is due, and how many were missed."""

import math
from collections.abc import Sequence

import numpy as np

from workbench.core.errors import WorkbenchError

_FASTEST_SHARE = 0.45  # nearer to half the refresh rate, flicker beats against it
_MONITORS_HZ = (23.0, 540.0)


def measured_refresh_hz(swaps_s: Sequence[float], claimed_hz: float) -> float | None:
    """The refresh rate that the times of successive swaps show, or None if they wait for none.

    A driver without vertical sync may still swap evenly, but not at the monitor's own rate or a
    half of it, which is what a compositor may give.
    """
    gaps_s = np.diff(swaps_s)
    usual_s = float(np.median(gaps_s))
    steady = np.abs(gaps_s - usual_s) < 0.25 * usual_s
    if not usual_s or steady.mean() < 0.7:
        return None
    rate_hz = 1 / float(gaps_s[steady].mean())
    locked = any(abs(share * rate_hz / claimed_hz - 1) < 0.04 for share in (1, 2))
    return rate_hz if locked and _MONITORS_HZ[0] < rate_hz < _MONITORS_HZ[1] else None


def require_showable(rates_hz: Sequence[float], refresh_hz: float) -> None:
    if rates_hz and max(rates_hz) > _FASTEST_SHARE * refresh_hz:
        raise WorkbenchError(
            f"This monitor refreshes at {refresh_hz:.0f} Hz, so it cannot show flicker at "
            f"{max(rates_hz):g} Hz. Choose rates up to {math.floor(_FASTEST_SHARE * refresh_hz)} "
            "Hz, a faster monitor, or LEDs."
        )


class Frames:
    """The frames of the scene on the screen. ``elapsed_s`` is the moment that the last one drew."""

    def __init__(self, refresh_hz: float) -> None:
        self._period_s = 1 / refresh_hz
        self.dropped = 0
        self.start(0.0)

    def start(self, shown_s: float) -> None:
        self.start_s = self._last_s = shown_s
        self.elapsed_s = 0.0

    @property
    def due_s(self) -> float:
        return self._last_s + self._period_s

    def next_s(self, now_s: float) -> float:
        """The first refresh that a frame begun now can make."""
        return self.due_s + self._period_s * max((now_s - self._last_s) // self._period_s, 0)

    def shown(self, shown_s: float, elapsed_s: float, synced: bool) -> None:
        periods = (shown_s - self._last_s) / self._period_s
        whole = max(round(periods) if synced else int(periods), 1)
        self.dropped += whole - 1
        self._last_s = shown_s if synced else self._last_s + whole * self._period_s
        self.elapsed_s = elapsed_s
