"""Zero-phase filters and references, over the last axis of an array."""

from functools import lru_cache

import numpy as np

from workbench.core.arrays import FloatArray
from workbench.core.errors import WorkbenchError

Band = tuple[float, float]


@lru_cache(maxsize=512)
def butterworth(rate_hz: float, band_hz: Band, order: int) -> FloatArray:
    """Second-order sections. An edge at 0 or beyond Nyquist leaves that side open."""
    from scipy.signal import butter

    low, high = band_hz
    if low >= 0.49 * rate_hz:
        raise WorkbenchError(
            f"The {low:g}–{high:g} Hz band is beyond what a rate of {rate_hz:g} Hz can hold. "
            f"Record at {2.5 * high:g} Hz or more."
        )
    edges: float | Band
    if high >= 0.49 * rate_hz:
        edges, kind = low, "highpass"
    else:
        edges, kind = (high, "lowpass") if low <= 0 else (band_hz, "bandpass")
    sections: FloatArray = butter(order, edges, kind, fs=rate_hz, output="sos")
    return sections


def mirror(signals: FloatArray, n_samples: int) -> FloatArray:
    """Pad both ends of the last axis by reflection, so that a filter has time to settle."""
    return np.pad(signals, [(0, 0)] * (signals.ndim - 1) + [(n_samples, n_samples)], "reflect")


def bandpass(signals: FloatArray, rate_hz: float, band_hz: Band, order: int = 6) -> FloatArray:
    """Butterworth filter, run forward and backward with a mirrored second at each end."""
    from scipy.signal import sosfiltfilt

    sections = butterworth(rate_hz, (band_hz[0], band_hz[1]), order)
    pad = round(rate_hz)
    rows = signals.reshape(-1, signals.shape[-1])
    filtered = np.empty(rows.shape)
    batch = max(500_000 // (rows.shape[1] + 2 * pad), 1)
    for at in range(0, len(rows), batch):
        padded = mirror(rows[at : at + batch], pad)
        filtered[at : at + batch] = sosfiltfilt(sections, padded, padlen=0)[:, pad:-pad]
    return filtered.reshape(signals.shape)


def common_average(epochs: FloatArray) -> FloatArray:
    """Subtract the mean over channels. (..., n_channels, n_times) -> the same"""
    referenced: FloatArray = epochs - epochs.mean(axis=-2, keepdims=True)
    return referenced
