"""EDF, BDF and GDF through MNE, with what it passes over: units, gaps and cut-off files."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path

import edfio
import mne
import numpy as np

from workbench.core.arrays import FloatArray
from workbench.core.channels import VOLTAGE_KINDS, Channel, guess_kind, unit_scale
from workbench.core.errors import WorkbenchError, listed
from workbench.core.events import Event
from workbench.core.limits import check_shape
from workbench.core.montage import position
from workbench.core.recording import ArraySamples, Recording
from workbench.formats.through_mne import RawSamples, from_raw, mne_reading
from workbench.formats.triggers import in_order, marker

_FIELD_BYTES = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
_PRELOADED_BYTES = 100_000_000
_UNSTATED = ("", "n/a", "na", "?", "none", "unknown")


@dataclass(frozen=True)
class _Header:
    """Each list has an entry for every signal, the annotations too."""

    labels: list[str]
    units: list[str]
    record_bytes: list[int]
    n_records: int
    interrupted: bool

    @property
    def signals(self) -> list[int]:
        return [i for i, label in enumerate(self.labels) if not label.endswith("DF Annotations")]

    @property
    def size(self) -> int:
        return 256 * (len(self.labels) + 1)


def _read_header(path: Path) -> _Header:
    with path.open("rb") as file:
        main = file.read(256)
        n_signals = int(main[252:].strip(b"\0 "))
        check_shape(path.name, n_signals, 1)
        fields = [
            [file.read(size).decode("latin-1").strip("\0 ") for _ in range(n_signals)]
            for size in _FIELD_BYTES
        ]
    width = 3 if main[0] == 255 else 2
    if (width == 3) != (path.suffix.lower() == ".bdf"):
        real = ".bdf" if width == 3 else ".edf"
        raise WorkbenchError(f"{path.name} is not what its name says. Rename it to end in {real}.")
    sizes = [width * int(count) for count in fields[8]]
    n_records = int(main[236:244].strip(b"\0 "))
    return _Header(fields[0], fields[2], sizes, n_records, main[195:197] == b"+D")


def annotations(path: Path, start_s: float = 0.0) -> list[Event]:
    """Every annotation, whether or not it falls within the samples."""
    with mne_reading(path.name):
        file = edfio.read_bdf(path) if path.suffix.lower() == ".bdf" else edfio.read_edf(path)
        return [marker(start_s + a.onset, a.text, a.duration or 0) for a in file.annotations]


def _record_starts_s(path: Path, header: _Header, n_records: int) -> FloatArray:
    """In a file with gaps, each record's first annotation is its time."""
    column = next(i for i in range(len(header.labels)) if i not in header.signals)
    offsets = [0, *accumulate(header.record_bytes)]
    starts_s = []
    with path.open("rb") as file:
        for record in range(n_records):
            file.seek(header.size + record * offsets[-1] + offsets[column])
            starts_s.append(float(file.read(header.record_bytes[column]).partition(b"\x14")[0]))
    return np.array([start_s - starts_s[0] for start_s in starts_s])


def _channels(names: Sequence[str], units: Sequence[str]) -> tuple[list[Channel], tuple[str, ...]]:
    """These formats have no kinds, so labels and units must tell."""
    typed = 2 * sum(name.upper().startswith("EEG") for name in names) >= len(names)
    any_voltage = any(unit_scale(unit) for unit in units)
    channels, unstated = [], []
    for name, unit in zip(names, units, strict=True):
        kind, scale_uv = guess_kind(name), unit_scale(unit)
        electrode = name.upper().startswith("EEG") or position(name) is not None
        other_unit = scale_uv is None and (any_voltage or unit.lower() not in _UNSTATED)
        if kind == "eeg" and not electrode and (typed or other_unit):
            kind = "misc"
        if kind == "eeg" and scale_uv is None:
            unstated.append(name)
        channels.append(Channel(name, kind, (scale_uv or 1.0) if kind in VOLTAGE_KINDS else 1.0))
    note = f"The file gives no unit for {listed(unstated, 4)}. Microvolts were assumed: see --unit."
    return channels, (note,) * bool(unstated)


def _factors(raw: mne.io.BaseRaw) -> FloatArray:
    """MNE takes any unit that it does not know for volts, and tells only here which those were."""
    return np.array(raw._raw_extras[0]["units"], float)


def read_edf(path: Path) -> Recording:
    with mne_reading(path.name):
        header = _read_header(path)
        if not header.signals:
            return Recording(
                name=path.name,
                channels=(),
                rate_hz=1.0,
                samples=ArraySamples(np.empty((0, 0)), np.empty(0)),
                events=in_order(annotations(path)),
                notes=(
                    f"{path.name} holds only annotations, not a recording. Give it with "
                    "--events-file when you open the recording that it belongs to.",
                ),
            )
        mixed = len({header.record_bytes[index] for index in header.signals}) > 1
        read = mne.io.read_raw_bdf if path.suffix.lower() == ".bdf" else mne.io.read_raw_edf
        # MNE resamples slower channels a piece at a time, which leaves seams; whole is better.
        whole = mixed and path.stat().st_size < _PRELOADED_BYTES
        try:
            raw = read(path, preload=whole)
        except Exception as error:
            if not re.search("encod|decod|invalid byte", str(error)):
                raise
            raw = read(path, preload=whole, encoding="latin-1")
        units = [header.units[index].replace("Âµ", "u") for index in header.signals]
        channels, notes = _channels(raw.ch_names, units)
        recording = from_raw(raw, path.name, channels, _factors(raw))
        n_records = (path.stat().st_size - header.size) // sum(header.record_bytes)
        if n_records < header.n_records:
            notes += (f"{path.name} is cut off: it has {n_records} of {header.n_records} records.",)
        if mixed:
            notes += (f"Slower channels were resampled to {recording.rate_hz:g} Hz.",)
        if header.interrupted and len(header.signals) < len(header.labels):
            recording = _with_gaps(recording, path, _record_starts_s(path, header, n_records))
    return replace(recording, notes=recording.notes + notes)


def _with_gaps(recording: Recording, path: Path, starts_s: FloatArray) -> Recording:
    assert isinstance(recording.samples, RawSamples)
    noted = annotations(path)
    texts = {event.text for event in noted}
    coded = [event for event in recording.events if event.text not in texts]
    recording.samples.record_starts_s = starts_s
    moved = [
        replace(e, time_s=recording.time_at(round(e.time_s * recording.rate_hz))) for e in coded
    ]
    return replace(recording, events=in_order(noted, moved))


def read_gdf(path: Path) -> Recording:
    try:
        with mne_reading(path.name):
            raw = mne.io.read_raw_gdf(path)
            factors = _factors(raw)
            units = [{1e-6: "uV", 1e-3: "mV"}.get(factor, "") for factor in factors.tolist()]
            channels, notes = _channels(raw.ch_names, units)
            recording = from_raw(raw, path.name, channels, factors)
    except WorkbenchError as error:
        raise WorkbenchError(
            f"{error} GDF files with extra header blocks, or with channels of different number "
            "types, are not supported: convert such a file to EDF with BioSig."
        ) from error
    return replace(recording, notes=recording.notes + notes)
