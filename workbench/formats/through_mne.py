"""From MNE's objects to recordings, and the formats that need no more than that."""

import atexit
import shutil
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np

from workbench.core.arrays import FloatArray
from workbench.core.channels import VOLTAGE_KINDS, Channel, guess_kind
from workbench.core.errors import WorkbenchError, listed
from workbench.core.events import Event
from workbench.core.limits import check_shape
from workbench.core.recording import ArraySamples, Recording
from workbench.formats.beside import find_beside
from workbench.formats.triggers import in_order, marker, trigger_events

_SUMMED_TRIGGERS = ("STI101", "STI 014", "Status")


@contextmanager
def mne_reading(name: str) -> Iterator[None]:
    """Libraries fail in many ways on a bad file; give them one voice."""
    try:
        with warnings.catch_warnings(), mne.utils.use_log_level("error"):
            warnings.simplefilter("ignore")
            yield
    except WorkbenchError:
        raise
    except Exception as error:
        raise WorkbenchError(
            f"{name} could not be read ({str(error)[:300] or type(error).__name__}). Check that it "
            "is whole, and of the kind that its name says."
        ) from error


class RawSamples:
    """Samples that stay in the file until they are needed, in the file's own units.

    ``factors`` are what MNE multiplied each channel by.
    """

    def __init__(self, raw: mne.io.BaseRaw, name: str, factors: FloatArray) -> None:
        self._raw, self._name, self._factors = raw, name, factors
        self.first_sample = int(raw.first_samp)
        self.record_starts_s: FloatArray | None = None

    def __len__(self) -> int:
        return int(self._raw.n_times)

    def read(self, start: int, stop: int) -> FloatArray:
        if stop <= start:
            return np.empty((0, len(self._factors)))
        with mne_reading(self._name):
            return np.asarray(self._raw.get_data(start=start, stop=stop).T / self._factors)

    def times(self, start: int, stop: int) -> FloatArray:
        indices, rate_hz = np.arange(start, stop), float(self._raw.info["sfreq"])
        if self.record_starts_s is None:
            return indices / rate_hz
        records, within = np.divmod(indices, len(self) // len(self.record_starts_s))
        return np.asarray(self.record_starts_s[records] + within / rate_hz)


def declared_channels(info: mne.Info, scale_uv: float) -> tuple[tuple[Channel, ...], FloatArray]:
    """The channels as the file types them, and MNE's factors if its voltages have this scale.

    One that is typed as EEG but named for the eyes, heart or a muscle is marked bad.
    """
    channels, factors = [], []
    for name, declared in zip(info.ch_names, info.get_channel_types(), strict=True):
        guess = guess_kind(name) if declared == "eeg" else declared
        kind = "eeg" if declared == "eeg" and guess in VOLTAGE_KINDS else guess
        bad = name in info["bads"] or kind != guess
        channels.append(Channel(name, kind, scale_uv if kind in VOLTAGE_KINDS else 1.0, bad))
        factors.append(scale_uv * 1e-6 if declared in VOLTAGE_KINDS else 1.0)
    return tuple(channels), np.array(factors)


def _mistyped_notes(channels: Sequence[Channel]) -> tuple[str, ...]:
    names = [c.name for c in channels if c.kind == "eeg" and c.bad and guess_kind(c.name) != "eeg"]
    if not names:
        return ()
    return (
        f"The file types {listed(names)} as EEG, but their names say otherwise. They are marked "
        "bad, so that no decoder reads them; --kinds sets their kinds.",
    )


def from_raw(
    raw: mne.io.BaseRaw, name: str, channels: Sequence[Channel], factors: FloatArray
) -> Recording:
    rate_hz = float(raw.info["sfreq"])
    check_shape(name, len(channels), rate_hz, raw.n_times)
    samples = RawSamples(raw, name, factors)
    samples.read(max(len(samples) - 1, 0), len(samples))  # a cut-off file fails now, not later
    annotated = [
        marker(a["onset"] - raw.first_time, a["description"], a["duration"])
        for a in raw.annotations
    ]
    taken = {(round(event.time_s * rate_hz), event.text) for event in annotated}
    coded = _triggered(raw, samples, channels, factors, name)
    coded = [e for e in coded if (round(e.time_s * rate_hz), e.text) not in taken]
    return Recording(
        name=name,
        channels=tuple(channels),
        rate_hz=rate_hz,
        samples=samples,
        events=in_order(annotated, coded),
        notes=_mistyped_notes(channels),
    )


def _triggered(
    raw: mne.io.BaseRaw,
    samples: RawSamples,
    channels: Sequence[Channel],
    factors: FloatArray,
    name: str,
) -> list[Event]:
    """The events of the channel that sums the triggers, or else those of every trigger channel."""
    lines = [index for index, channel in enumerate(channels) if channel.kind == "stim"]
    lines = [index for index in lines if channels[index].name in _SUMMED_TRIGGERS][:1] or lines
    found = {}
    for index in lines:
        codes = raw.get_data([index])[0] / factors[index]
        if name.lower().endswith(".bdf"):
            codes %= 2**16  # BioSemi keeps the amplifier's own state in the higher bits
        if events := trigger_events(codes, samples, name):
            found[channels[index].name] = events
    return [
        replace(event, text=f"{line}/{event.text}") if len(found) > 1 else event
        for line, events in found.items()
        for event in events
    ]


def from_epochs(epochs: mne.BaseEpochs, name: str, scale_uv: float) -> Recording:
    """Epochs end to end, a gap between each two. Their original times are not kept."""
    data = epochs.get_data()
    n_epochs, n_channels, n_times = data.shape
    rate_hz = float(epochs.info["sfreq"])
    check_shape(name, n_channels, rate_hz)
    channels, factors = declared_channels(epochs.info, scale_uv)
    tmin_s = round(float(epochs.tmin) * rate_hz) / rate_hz
    spacing_s = np.ceil(n_times / rate_hz + abs(tmin_s)) + 1
    onsets_s = (np.arange(n_epochs) + 1) * spacing_s
    times_s = onsets_s[:, None] + tmin_s + np.arange(n_times) / rate_hz
    values = data.transpose(0, 2, 1).reshape(-1, n_channels) / factors
    codes = {code: label for label, code in epochs.event_id.items()}
    return Recording(
        name=name,
        channels=channels,
        rate_hz=rate_hz,
        samples=ArraySamples(values, times_s.ravel()),
        events=tuple(map(marker, onsets_s, (codes[code] for code in epochs.events[:, 2]))),
        epoch_samples=n_times,
        epoch_tmin_s=tmin_s,
        notes=_mistyped_notes(channels),
    )


def read_fif(path: Path) -> Recording:
    with mne_reading(path.name):
        content = mne.what(path)
        if content == "epochs":
            return from_epochs(mne.read_epochs(path, proj=False), path.name, 1e6)
        if content not in ("raw", "unknown"):
            what = "averages (evoked responses)" if content == "evoked" else f"MNE's '{content}'"
            raise WorkbenchError(
                f"{path.name} holds {what}, not a recording. Choose the raw or epochs file."
            )
        raw = mne.io.read_raw_fif(path, allow_maxshield="yes")
        return from_raw(raw, path.name, *declared_channels(raw.info, 1e6))


def read_eeglab(path: Path) -> Recording:
    name = path.name
    with mne_reading(name):
        samples = find_beside(path, [f"{path.stem}.fdt"])
        if samples and not path.with_suffix(".fdt").is_file():  # MNE looks only for lower case
            links = Path(tempfile.mkdtemp())
            (links / "linked.fdt").symlink_to(samples.resolve())
            (links / "linked.set").symlink_to(path.resolve())
            atexit.register(shutil.rmtree, links, ignore_errors=True)
            path = links / "linked.set"
        try:
            raw = mne.io.read_raw_eeglab(path)
        except TypeError as error:
            if "trials" not in str(error):
                raise
            return from_epochs(mne.read_epochs_eeglab(path), name, 1.0)
        return from_raw(raw, name, *declared_channels(raw.info, 1.0))
