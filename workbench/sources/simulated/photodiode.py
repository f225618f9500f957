"""A photodiode on the patch of a screen that shows everything late."""

import numpy as np

from workbench.core.arrays import FloatArray
from workbench.core.events import Event

_LIT = 1000.0
_NOISE = 4.0
_RISE_SAMPLES = 2  # an amplifier's own filter spreads a step at least this far


class Photodiode:
    def __init__(self, rate_hz: float, seed: int) -> None:
        self._rise_s = _RISE_SAMPLES / rate_hz
        self._noise = np.random.default_rng([seed, 1])
        self._settled = self._wanted = 0.0
        self._changes: list[tuple[float, float]] = []

    def perceive(self, event: Event) -> None:
        """Follow the patch, from an event at the time when its frame really appeared."""
        lit = {"flash": event.value, "step": event.step % 2, "rest": 0}.get(event.kind)
        if lit is not None and lit != self._wanted:
            self._changes.append((event.time_s, lit - self._wanted))
            self._wanted = lit

    def light(self, times_s: FloatArray) -> FloatArray:
        while self._changes and self._changes[0][0] + self._rise_s < times_s[0]:
            self._settled += self._changes.pop(0)[1]
        level = np.full(len(times_s), self._settled)
        for at_s, change in self._changes:
            level += change * np.clip((times_s - at_s) / self._rise_s + 0.5, 0, 1)
        return np.asarray(_LIT * level + self._noise.normal(0, _NOISE, len(times_s)))
