"""What the user knows about a file that the file does not say, or says wrongly."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from workbench.core.channels import KINDS, UNITS_UV, adjust_channels
from workbench.core.errors import WorkbenchError, listed, unknown_choice
from workbench.core.montage import find
from workbench.core.recording import Recording

R = TypeVar("R", bound=Recording)
PLAUSIBLE_UV = (0.2, 2000.0)
_USUAL_UV = 15.0


@dataclass(frozen=True)
class Corrections:
    """``unit`` is that of the numbers in the file. ``names`` are for all channels, or all EEG.

    ``stream`` chooses among those of an XDF file, and ``kinds`` maps a channel's name to its kind.
    """

    rate_hz: float | None = None
    unit: str | None = None
    stream: str | None = None
    names: tuple[str, ...] = ()
    kinds: Mapping[str, str] = field(default_factory=dict)
    bad: tuple[str, ...] = ()
    events_file: Path | None = None


class NeedsRate(WorkbenchError):
    """The file can be read once the user gives its sampling rate."""


class NeedsStream(WorkbenchError):
    """The file holds several recordings, named in ``choices``."""

    choices: tuple[str, ...] = ()


def correct_channels(recording: R, corrections: Corrections) -> R:
    channels = list(adjust_channels(recording.channels, corrections.names or None))
    names = [channel.name for channel in channels]
    for name, kind in corrections.kinds.items():
        if (index := find(name, names)) is None:
            raise unknown_choice("channel", name, names)
        if kind not in KINDS:
            raise unknown_choice("kind of channel", kind, KINDS)
        channels[index] = replace(channels[index], kind=kind, bad=False)
    adjusted = adjust_channels(channels, None, corrections.unit, corrections.bad)
    return replace(recording, channels=adjusted)


def typical_amplitude_uv(recording: Recording) -> float:
    """The median deviation of an EEG channel within a second, at a few places; 0 if unknown."""
    picks = [index for index, channel in enumerate(recording.channels) if channel.kind == "eeg"]
    size = min(max(round(recording.rate_hz), 8), recording.n_samples, 5000)
    if not picks or size < 2:
        return 0.0
    starts = np.linspace(0, recording.n_samples - size, 5).astype(int).tolist()
    with np.errstate(all="ignore"):
        spreads = np.array([recording.read_uv(at, at + size, picks).std(axis=0) for at in starts])
    known = spreads[np.isfinite(spreads) & (spreads > 0)]
    return float(np.median(known)) if len(known) else 0.0


def amplitude_notes(recording: Recording) -> tuple[str, ...]:
    """A warning if the amplitudes cannot be EEG, with the unit in which they could."""
    amplitude_uv = typical_amplitude_uv(recording)
    low, high = PLAUSIBLE_UV
    if not amplitude_uv or low <= amplitude_uv <= high:
        return ()
    in_file = amplitude_uv / next(c.scale_uv for c in recording.channels if c.kind == "eeg")
    best = min(UNITS_UV, key=lambda unit: abs(np.log(in_file * UNITS_UV[unit] / _USUAL_UV)))
    fits = low <= in_file * UNITS_UV[best] <= high
    remedy = (
        f"It would fit if the unit were {best}"
        if fits
        else f"Its unit may be one of {listed(UNITS_UV)}"
    )
    return (
        f"The signal in {recording.name} varies by about {amplitude_uv:.2g} µV, which is too "
        f"{'little' if amplitude_uv < low else 'much'} for EEG. {remedy}: set that with --unit.",
    )
