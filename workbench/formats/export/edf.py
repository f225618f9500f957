"""EDF+ and BDF+, through edfio."""

import math
import re
import unicodedata
from pathlib import Path
from typing import Any

import edfio
import numpy as np

from workbench.core.arrays import FloatArray
from workbench.core.channels import VOLTAGE_KINDS, Channel, unique_names
from workbench.core.errors import listed
from workbench.core.recording import Recording
from workbench.store.to_mne import to_annotations

_MOST_RECORDS = 100_000
_COARSE_UV = 1.0


def _record(n_samples: int, rate_hz: float) -> tuple[int, float]:
    """A record's samples and seconds. The header has eight characters for the seconds.

    If it can be done, whole records hold exactly the recording, at exactly its rate.
    """
    sizes = range(1, max(math.ceil(4 * rate_hz), 2))
    seconds = {size: float(f"{size / rate_hz:.6f}"[:8]) for size in sizes}
    exact = [size for size in sizes if seconds[size] and size / seconds[size] == rate_hz]
    fitting = [size for size in exact if not n_samples % size and n_samples <= size * _MOST_RECORDS]
    if fitting:
        size = min(fitting, key=lambda size: abs(math.log(size / rate_hz)))
    elif roomy := [size for size in exact if n_samples <= size * _MOST_RECORDS]:
        size = min(roomy, key=lambda size: (-n_samples % size, -size))
    else:
        size = max(round(rate_hz), 1)
    return size, seconds[size]


def _ascii(text: str) -> str:
    return re.sub(r"[^ -~]", "", unicodedata.normalize("NFKD", text))


def _signal(values: FloatArray, channel: Channel, label: str, rate_hz: float, bdf: bool) -> Any:
    top = 2 ** (23 if bdf else 15)
    low, high = float(values.min()), float(values.max())
    unit = "uV" if channel.kind in VOLTAGE_KINDS else ""
    if not unit and -top <= low <= high < top and (values == values.round()).all():
        low, high = -top, top - 1  # codes stay whole numbers
    elif unit and max(-low, high) > 9e6:  # more digits than the header holds
        values, low, high, unit = values / 1e6, low / 1e6, high / 1e6, "V"
    return (edfio.BdfSignal if bdf else edfio.EdfSignal)(
        values,
        rate_hz,
        label=label,
        physical_dimension=unit,
        physical_range=(low, high if high > low else low + 1),
        digital_range=(-top, top - 1),
    )


def write_edf(recording: Recording, path: Path, code: str) -> list[str]:
    bdf, n_samples = path.suffix == ".bdf", recording.n_samples
    size, record_s = _record(n_samples, recording.rate_hz)
    rate_hz, padding = size / record_s, -n_samples % size
    data = np.empty((len(recording.channels), n_samples + padding))
    for start, stop in recording.chunks():
        data[:, start:stop] = recording.read_uv(start, stop).T
    data[:, n_samples:] = data[:, n_samples - 1 : n_samples]
    notes = []
    marks = [
        (round(a["onset"] * recording.rate_hz) / rate_hz, a["duration"], a["description"])
        for a in to_annotations(recording)
    ]
    if padding:
        marks.append((n_samples / rate_hz, padding / rate_hz, "BAD_ACQ_SKIP"))
        notes.append(f"{padding} samples were added to fill the last record, and marked as such.")
    if (holes := ~np.isfinite(data)).any():
        for row, missing in zip(data, holes, strict=True):
            row[missing] = np.median(row[~missing]) if not missing.all() else 0
        edges = np.flatnonzero(np.diff(np.r_[0, holes.any(axis=0), 0])).reshape(-1, 2) / rate_hz
        marks += [(start_s, stop_s - start_s, "BAD_missing") for start_s, stop_s in edges.tolist()]
        notes.append("The format has no missing values. They were filled in, and marked as bad.")
    labels = unique_names([_ascii(channel.name)[:16] for channel in recording.channels])
    labels = [label if len(label) <= 16 else label[:11] + label[-5:] for label in labels]
    signals = [
        _signal(values, channel, label, rate_hz, bdf)
        for values, channel, label in zip(data, recording.channels, labels, strict=True)
    ]
    steps_uv = np.ptp(data, axis=1) / 2 ** (24 if bdf else 16)
    pairs = zip(recording.channels, steps_uv, strict=True)
    if coarse := [c.name for c, step_uv in pairs if c.kind == "eeg" and step_uv > _COARSE_UV]:
        notes.append(f"The range of {listed(coarse)} leaves steps of over 1 µV. FIF keeps more.")
    (edfio.Bdf if bdf else edfio.Edf)(
        signals,
        patient=edfio.Patient(code=_ascii(code).replace(" ", "_")[:40] or "X"),
        data_record_duration=record_s,
        annotations=[
            edfio.EdfAnnotation(float(at), float(length) or None, re.sub(r"[\x00-\x1f]", " ", text))
            for at, length, text in marks
        ],
    ).write(path)
    return notes
