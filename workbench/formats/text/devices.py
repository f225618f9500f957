"""The text exports of particular programs. Each function gives None for another's file."""

import re
from collections.abc import Callable
from dataclasses import replace

from workbench.core.channels import Channel
from workbench.core.errors import WorkbenchError
from workbench.core.montage import position
from workbench.formats.text.columns import Columns, by_name, numbers_in, plain_table
from workbench.formats.text.head import Head

# BrainFlow's rows for common boards, by their number: the EEG columns, and the possible rates.
_BRAINFLOW = {
    7: (range(1, 5), (256.0, 250.0)),
    8: (range(1, 5), (256.0, 250.0)),
    15: (range(1, 5), (200.0,)),
    19: (range(8), (250.0,)),
    24: (range(1, 9), (250.0, 1000.0)),
    32: (range(1, 17), (250.0, 125.0, 1000.0)),
}


def _stated(pattern: str, head: Head) -> float | None:
    match = re.search(pattern + r"\s*(\d+(?:\.\d+)?)", head.preamble, re.IGNORECASE)
    return float(match[1]) if match else None


def _eeg_only(columns: Columns, is_eeg: Callable[[str], bool]) -> Columns:
    """These devices all write microvolts, and much that is not EEG."""
    columns.channels = {
        index: replace(channel, kind="eeg" if is_eeg(channel.name) else "misc")
        for index, channel in columns.channels.items()
    }
    columns.has_unit, columns.notes = True, []
    return columns


def _is_electrode(name: str) -> bool:
    return position(name) is not None


def _is_clock(head: Head, index: int) -> bool:
    values = numbers_in(head, index)
    return bool(values) and all(1e9 < value < 4e9 or 1e12 < value < 4e12 for value in values)


def openbci(head: Head) -> Columns | None:
    if "openbci" not in head.preamble.lower() and "EXG Channel 0" not in head.names:
        return None
    names = list(head.names)
    if not any("EXG" in name for name in names):  # before version 5 there was no header
        n_numeric = next((i for i in range(head.width) if not numbers_in(head, i)), head.width)
        fitting = [count for count in (4, 8, 16) if count < n_numeric] or [n_numeric - 1]
        n_eeg = min(int(_stated("number of channels =", head) or fitting[-1]), head.width)
        names = ["Sample Index", *(f"EXG Channel {index}" for index in range(n_eeg))]
        names += [f"Aux {index}" for index in range(head.width - len(names))]
        names[-1] = "Timestamp" if _is_clock(head, head.width - 1) else names[-1]
    columns = _eeg_only(by_name(head, names), lambda name: name.startswith("EXG"))
    columns.rate_hz = _stated("sample rate =", head)
    columns.device_rates_hz = (250.0, 125.0, 200.0, 1000.0, 1600.0)
    return columns


def muse(head: Head) -> Columns | None:
    """muse-lsl and Mind Monitor."""
    words = {re.sub(r"[\W_]", "", name).lower() for name in head.names}
    if not any({f"{raw}tp9", f"{raw}af7"} <= words for raw in ("raw", "")):
        return None
    columns = by_name(head, head.names)
    if "rawtp9" not in words and len(columns.eeg) > 5:
        return None
    columns = _eeg_only(columns, _is_electrode)
    columns.channels = {
        index: channel
        for index, channel in columns.channels.items()
        if channel.kind == "eeg" or "aux" in channel.name.lower()
    }
    columns.device_rates_hz = (256.0, 220.0, 500.0)
    return columns


def openvibe(head: Head) -> Columns | None:
    names = list(head.names)
    if names[:1] == ["Time (s)"] and names[-1] == "Sampling Rate":  # before version 2
        columns = by_name(head, names[:-1])
        columns.rate_hz = next(iter(numbers_in(head, len(names) - 1)), None)
        return columns
    words = [name.lower() for name in names]
    if words[1:2] not in (["epoch"], ["end time"]):
        return None
    if (rate := re.fullmatch(r"time:(\d+(?:\.\d+)?)hz", words[0])) is None:
        if not words[0].startswith("time:"):
            return None
        raise WorkbenchError(
            f"{head.name} holds OpenViBE spectra or features, not a signal. Export the signal."
        )
    events = words.index("event id") if "event id" in words else None
    columns = by_name(head, ["time (s)", "index", *names[2:events]])
    columns.counter, columns.stimulations, columns.rate_hz = None, events, float(rate[1])
    times_s = numbers_in(head, 0)
    if times_s != sorted(times_s):
        raise WorkbenchError(
            f"The epochs in {head.name} overlap in time. Export the signal before it is epoched."
        )
    return columns


def emotiv(head: Head) -> Columns | None:
    names = list(head.names)
    if old := re.search(r"labels:([^,]+)", ", ".join([head.preamble, *names])):  # TestBench
        names = old[1].split()
    elif sum(name.startswith("EEG.") for name in names) < 2:
        return None
    columns = _eeg_only(by_name(head, names), _is_electrode)
    columns.channels = {i: each for i, each in columns.channels.items() if each.kind == "eeg"}
    columns.markers += [i for i, name in enumerate(names) if name.endswith("MarkerHardware")]
    columns.markers = [i for i in columns.markers if names[i] != "MarkerType"]
    columns.rate_hz = _stated(r"sampling(?: rate)?:\s*(?:eeg_)?", head)
    columns.device_rates_hz = (128.0, 256.0)
    return columns


def unicorn(head: Head) -> Columns | None:
    names = list(head.names)
    if not names and head.width in (17, 18, 19):
        counter, valid = numbers_in(head, 15), set(numbers_in(head, 16))
        if len(counter) > 1 and counter[1] - counter[0] == 1 and 1 in valid and valid <= {0, 1}:
            names = [f"EEG {n}" for n in range(1, 9)] + [f"Aux {n}" for n in range(1, 8)]
            names += ["Counter", "Validation Indicator", "Aux 8", "Aux 9"][: head.width - 15]
    words = [name.lower().replace(" ", "").replace("_", "") for name in names]
    if (
        "eeg8" not in words
        or "eeg9" in words
        or not any(w.startswith(("battery", "valid")) for w in words)
    ):
        return None
    columns = _eeg_only(by_name(head, names), lambda name: name.lower().startswith("eeg"))
    columns.rate_hz = 250.0
    columns.notes.append("If the Unicorn's own cap was worn, --channel-names unicorn names them.")
    return columns


def brainflow(head: Head) -> Columns | None:
    if head.names or head.width < 4 or not _is_clock(head, head.width - 2):
        return None
    if head.width not in _BRAINFLOW:
        raise WorkbenchError(
            f"{head.name} looks like BrainFlow's, but its {head.width} columns do not tell which "
            "board wrote it. Add a header that names them, or replay it with "
            "--source brainflow:playback:BOARD@FILE."
        )
    eeg, rates_hz = _BRAINFLOW[head.width]
    return Columns(
        {index: Channel(f"EEG {number}") for number, index in enumerate(eeg, 1)},
        time=head.width - 2,
        counter=15 if head.width == 19 else 0,
        markers=[head.width - 1],
        device_rates_hz=rates_hz,
        has_unit=True,
        notes=[f"BrainFlow's {head.width} columns were taken for a board with {len(eeg)} of EEG."],
    )


def columns_of(head: Head) -> Columns:
    for device in (openbci, openvibe, emotiv, muse, unicorn, brainflow):
        if columns := device(head):
            return columns
    return plain_table(head)
