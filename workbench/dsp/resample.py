"""Anti-aliased resampling of a stream, a stretch at a time."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.core.arrays import FloatArray

MOST_DELAY_S = 0.05
# At 100 Hz, the longest kernel that the delay allows is then flat to 30 Hz and 40 dB down at 70.
_CUTOFF = 0.45
_KAISER_BETA = 4.55


class Resampler:
    """A linear-phase polyphase filter between any two rates.

    Output sample ``k`` lies at input sample ``k * down / up``, so the filter's delay is already
    taken out. Each output is a function of the inputs around it and of nothing else. There is no
    state: however a stream is split into stretches the result is the same, and a NaN spoils only
    its neighbours.
    """

    def __init__(self, from_hz: float, to_hz: float) -> None:
        ratio = Fraction(from_hz / to_hz).limit_denominator(1000)
        self.up, self.down = ratio.denominator, ratio.numerator
        slower_hz = min(from_hz, to_hz)
        self.reach = 0 if ratio == 1 else max(int(min(MOST_DELAY_S, 16 / slower_hz) * from_hz), 1)
        lags = np.arange(-self.reach, self.reach + 1) - np.arange(self.up)[:, None] / self.up
        taper = np.sqrt(np.clip(1 - (lags / (self.reach + 1)) ** 2, 0, None))
        kernels = np.sinc(2 * _CUTOFF * slower_hz / from_hz * lags) * np.i0(_KAISER_BETA * taper)
        # Unit gain in every phase, or an amplifier's large offset would come out as a ripple.
        self._kernels = kernels / kernels.sum(axis=1, keepdims=True)

    def needs(self, start: int, stop: int) -> tuple[int, int]:
        """The range of inputs behind outputs ``start`` to ``stop``."""
        first, last = (k * self.down // self.up for k in (start, stop - 1))
        return first - self.reach, last + self.reach + 1

    def available(self, n_inputs: int) -> int:
        """How many outputs, counted from 0, this many inputs complete."""
        return max(-((self.reach - n_inputs) * self.up // self.down), 0)

    def resample(self, read: Callable[[int, int], FloatArray], start: int, stop: int) -> FloatArray:
        """Outputs ``start`` to ``stop`` of the stream that ``read`` gives ranges of.

        read: (n_inputs, n_channels) -> (stop - start, n_channels)
        """
        first, end = self.needs(start, stop)
        inputs = np.ascontiguousarray(read(first, end), dtype=np.float64)
        if not self.reach:
            return inputs
        windows = sliding_window_view(inputs, 2 * self.reach + 1, axis=0)
        outputs = np.empty((stop - start, inputs.shape[1]))
        for offset in range(min(self.up, len(outputs))):
            centre, phase = divmod((start + offset) * self.down, self.up)
            same_phase = windows[centre - self.reach - first :: self.down]
            outputs[offset :: self.up] = same_phase @ self._kernels[phase]
        return outputs


@lru_cache(maxsize=16)
def resampler(from_hz: float, to_hz: float) -> Resampler:
    """The resampler between two rates, designed once."""
    return Resampler(from_hz, to_hz)
