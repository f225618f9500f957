"""A recording as MNE objects."""

import mne
import numpy as np

from workbench.core.channels import VOLTAGE_KINDS
from workbench.core.events import valid_events
from workbench.core.montage import position, standard_name
from workbench.core.recording import Recording
from workbench.dsp.timestamps import event_samples, recording_jumps


def to_info(recording: Recording) -> mne.Info:
    """Channels with their kinds and bad marks, and positions where the names give them."""
    names = [standard_name(channel.name) for channel in recording.channels]
    if len(set(names)) < len(names):
        names = [channel.name for channel in recording.channels]
    kinds = [channel.kind for channel in recording.channels]
    info = mne.create_info(names, recording.rate_hz, kinds)
    info["bads"] = [n for n, channel in zip(names, recording.channels, strict=True) if channel.bad]
    if any(kind == "eeg" and position(n) is not None for n, kind in zip(names, kinds, strict=True)):
        with mne.utils.use_log_level("error"):
            info.set_montage("spherical_1005", on_missing="ignore")
    return info


def to_annotations(recording: Recording) -> mne.Annotations:
    """Events at their samples, since MNE counts samples and knows no gaps. Gaps are marked bad."""
    valid = set(valid_events(recording.events))
    marks = [
        (sample, event.duration_s, event.name if event in valid else f"BAD_spoiled/{event.kind}")
        for event, sample in zip(recording.events, event_samples(recording), strict=True)
    ]
    marks += [(sample, 0.0, "BAD_gap") for sample, _ in recording_jumps(recording)]
    onsets_s = np.array([sample for sample, _, _ in marks]) / recording.rate_hz
    durations_s = np.minimum([mark[1] for mark in marks], recording.duration_s - onsets_s)
    return mne.Annotations(onsets_s, durations_s, [mark[2] for mark in marks])


def to_raw(recording: Recording) -> mne.io.RawArray:
    data = np.empty((len(recording.channels), recording.n_samples))
    to_volts = [1e-6 if channel.kind in VOLTAGE_KINDS else 1.0 for channel in recording.channels]
    for start, stop in recording.chunks():
        data[:, start:stop] = (recording.read_uv(start, stop) * to_volts).T
    raw = mne.io.RawArray(data, to_info(recording), verbose="error")
    return raw.set_annotations(to_annotations(recording), verbose="error")
