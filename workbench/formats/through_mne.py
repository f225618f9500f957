"""The formats that MNE reads, continuous or epoched."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import mne
import numpy as np

from workbench.core.arrays import FloatArray
from workbench.core.channels import VOLTAGE_KINDS, Channel, guess_kind
from workbench.core.errors import WorkbenchError
from workbench.core.events import Event
from workbench.core.recording import ArraySamples, Recording


@contextmanager
def _mne_reading(name: str) -> Iterator[None]:
    """MNE's readers fail in many ways on a bad file; give them one voice."""
    try:
        with warnings.catch_warnings(), mne.utils.use_log_level("error"):
            warnings.simplefilter("ignore")
            yield
    except WorkbenchError:
        raise
    except Exception as error:
        raise WorkbenchError(
            f"{name} could not be read ({error or type(error).__name__}). Check that it is "
            "whole, and of the kind that its name says."
        ) from error


class _RawSamples:
    """Samples that stay in the file until they are needed."""

    def __init__(self, raw: mne.io.BaseRaw, name: str) -> None:
        self._raw, self._name, self._to_uv = raw, name, _to_microvolts(raw.info)

    def __len__(self) -> int:
        return int(self._raw.n_times)

    def read(self, start: int, stop: int) -> FloatArray:
        if stop <= start:
            return np.empty((0, len(self._to_uv)))
        with _mne_reading(self._name):
            return np.asarray(self._raw.get_data(start=start, stop=stop).T * self._to_uv)

    def times(self, start: int, stop: int) -> FloatArray:
        return np.arange(start, stop) / float(self._raw.info["sfreq"])


def read_with_mne(path: Path) -> Recording:
    with _mne_reading(path.name):
        if ".fif" in path.name.lower():
            if mne.what(path) == "epochs":
                return _from_epochs(mne.read_epochs(path), path.name)
            return _from_raw(mne.io.read_raw_fif(path), path)
        return _from_raw(mne.io.read_raw_edf(path), path)


def _to_microvolts(info: mne.Info) -> FloatArray:
    return np.array([1e6 if kind in VOLTAGE_KINDS else 1.0 for kind in info.get_channel_types()])


def _channels(info: mne.Info) -> tuple[Channel, ...]:
    return tuple(
        Channel(name, guess_kind(name) if kind == "eeg" else kind, bad=name in info["bads"])
        for name, kind in zip(info.ch_names, info.get_channel_types(), strict=True)
    )


def _from_raw(raw: mne.io.BaseRaw, path: Path) -> Recording:
    rate_hz = float(raw.info["sfreq"])
    events = [
        Event(
            "marker",
            float(a["onset"] - raw.first_time),
            float(a["duration"]),
            text=str(a["description"]),
        )
        for a in raw.annotations
    ]
    if beside := _events_beside(path):
        coded = mne.read_events(beside)
    elif stim := [c.name for c in _channels(raw.info) if c.kind == "stim"]:
        coded = mne.find_events(raw, stim[0], consecutive=True, shortest_event=1)
    else:
        coded = []
    events += [
        Event("marker", float(sample - raw.first_samp) / rate_hz, text=str(code))
        for sample, _, code in coded
    ]
    return Recording(
        name=path.name,
        channels=_channels(raw.info),
        rate_hz=rate_hz,
        samples=_RawSamples(raw, path.name),
        events=tuple(sorted(events, key=lambda event: event.time_s)),
    )


def _events_beside(path: Path) -> Path | None:
    stems = (path.stem, path.stem.removesuffix("_raw").removesuffix("-raw"))
    names = [f"{stem}{end}" for stem in stems for end in ("-eve.fif", "_eve.fif")]
    return next((path.with_name(name) for name in names if path.with_name(name).is_file()), None)


def _from_epochs(epochs: mne.BaseEpochs, name: str) -> Recording:
    """Epochs end to end, a gap between each two. Their original times are not kept."""
    data = epochs.get_data()
    n_epochs, n_channels, n_times = data.shape
    rate_hz = float(epochs.info["sfreq"])
    tmin_s = round(float(epochs.tmin) * rate_hz) / rate_hz
    spacing_s = np.ceil(n_times / rate_hz + abs(tmin_s)) + 1
    onsets_s = (np.arange(n_epochs) + 1) * spacing_s
    times_s = onsets_s[:, None] + tmin_s + np.arange(n_times) / rate_hz
    values = data.transpose(0, 2, 1).reshape(-1, n_channels) * _to_microvolts(epochs.info)
    codes = {code: label for label, code in epochs.event_id.items()}
    return Recording(
        name=name,
        channels=_channels(epochs.info),
        rate_hz=rate_hz,
        samples=ArraySamples(values, times_s.ravel()),
        events=tuple(
            Event("marker", float(onset_s), text=codes[code])
            for onset_s, code in zip(onsets_s, epochs.events[:, 2], strict=True)
        ),
        epoch_samples=n_times,
        epoch_tmin_s=tmin_s,
    )
