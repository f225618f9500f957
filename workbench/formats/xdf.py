"""XDF files, through pyxdf: one stream of samples, and the markers of all the others."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyxdf

from workbench.core.channels import Channel, described_channels
from workbench.core.errors import WorkbenchError, listed, unknown_choice
from workbench.core.events import Event, parse_marker
from workbench.core.limits import check_event_count, check_shape
from workbench.core.recording import Recording
from workbench.formats.corrections import NeedsStream
from workbench.formats.spool import Spool
from workbench.formats.stamps import gap_notes, measured_rate_hz, smoothed
from workbench.formats.through_mne import mne_reading
from workbench.formats.triggers import in_order, trigger_events

Stream = dict[str, Any]


def _text(node: Any, key: str) -> str:
    values = node.get(key) if isinstance(node, dict) else None
    return values[0].strip() if values and isinstance(values[0], str) else ""


def _is_markers(info: Any) -> bool:
    irregular = (
        not float(_text(info, "nominal_srate") or 0) and _text(info, "type").lower() != "eeg"
    )
    return (
        irregular
        or _text(info, "channel_format") == "string"
        or "marker" in _text(info, "type").lower()
    )


@contextmanager
def _errors_logged() -> Iterator[list[logging.LogRecord]]:
    """pyxdf skips what is corrupt, and says so only in its log."""
    records: list[logging.LogRecord] = []

    def keep(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.ERROR:
            records.append(record)
        return False

    logger = logging.getLogger("pyxdf.pyxdf")
    logger.addFilter(keep)
    try:
        yield records
    finally:
        logger.removeFilter(keep)


def _load(path: Path) -> tuple[list[Stream], dict[int, Spool]]:
    with path.open("rb") as file:
        if not file.read(4).startswith((b"XDF:", b"\x1f\x8b\x08")):
            raise ValueError("it does not start as an XDF file does")
    spools: dict[int, Spool] = {}

    def divert(values: Any, stamps: Any, header: Stream, number: int) -> tuple[Any, Any, Stream]:
        if _is_markers(header["info"]):
            return values, stamps, header
        if number not in spools:
            check_shape(path.name, values.shape[1], 1)
            spools[number] = Spool(values.shape[1], np.result_type(values.dtype, np.float32))
        spools[number].append(values)
        return np.zeros((len(values), 1), np.int8), stamps, header

    # pyxdf would smooth the markers' times too, and draw one line through short gaps.
    streams, _ = pyxdf.load_xdf(path, on_chunk=divert, dejitter_timestamps=False)
    return [stream for stream in streams if len(stream["time_stamps"])], spools


def stream_names(path: Path) -> list[str]:
    """The streams that could be read as the recording, from their headers alone."""
    with mne_reading(path.name), _errors_logged():
        headers = pyxdf.resolve_streams(path)
    regular = [h for h in headers if not _is_markers({k: [str(v or "")] for k, v in h.items()})]
    return _told_apart(
        [(h["name"] or "").strip() for h in regular], [h["stream_id"] for h in regular]
    )


def _told_apart(names: list[str], numbers: list[int]) -> list[str]:
    pairs = zip(names, numbers, strict=True)
    return [name if names.count(name) == 1 else f"{name}#{number}" for name, number in pairs]


def _choose(streams: list[Stream], wanted: str | None, name: str) -> tuple[Stream, list[str]]:
    """The stream to read, and the names of those that are left out."""
    regular = [stream for stream in streams if not _is_markers(stream["info"])]
    names = [_text(stream["info"], "name") for stream in regular]
    numbers = [stream["info"]["stream_id"] for stream in regular]
    named = dict(zip(_told_apart(names, numbers), regular, strict=True))
    if not named:
        raise WorkbenchError(f"{name} has no stream with samples, so it is not a recording.")
    if wanted is not None and wanted not in named:
        raise unknown_choice("stream", wanted, named)
    typed = [own for own, stream in named.items() if _text(stream["info"], "type").lower() == "eeg"]
    choices = [wanted] if wanted is not None else typed or list(named)
    if len(choices) > 1:
        error = NeedsStream(
            f"{name} has {len(choices)} streams that could be the EEG: {listed(choices)}. "
            "Choose one with --stream."
        )
        error.choices = tuple(named)
        raise error
    return named[choices[0]], [own for own in named if own != choices[0]]


def _channels(info: Any, n_channels: int) -> tuple[tuple[Channel, ...], bool]:
    """The channels, and whether any states its unit."""
    try:
        nodes = list(info["desc"][0]["channels"][0]["channel"])
    except (LookupError, TypeError):
        nodes = []
    nodes = (nodes + [{}] * n_channels)[:n_channels]
    given = [
        {key: _text(node, key) for key in ("type", "unit", "bipolar")}
        | {"label": _text(node, "label") or _text(node, "name")}
        for node in nodes
    ]
    if _text(info, "type").lower() != "eeg" and not any(
        c.kind == "eeg" for c in described_channels(given)
    ):
        given = [each | {"type": ""} for each in given]  # it was chosen to stand for the EEG
    return described_channels(given), any(each["unit"] for each in given)


def _markers(stream: Stream, name: str) -> list[Event]:
    check_event_count(name, len(stream["time_stamps"]))
    events = []
    for row, time_s in zip(stream["time_series"], stream["time_stamps"].tolist(), strict=True):
        words = row if isinstance(row, list) else [f"{cell:.10g}" for cell in row] * bool(row.any())
        if words:
            events.append(parse_marker(" ".join(words).strip(), time_s))
    return events


def read_xdf(path: Path, wanted: str | None = None, rate_hz: float | None = None) -> Recording:
    with mne_reading(path.name), _errors_logged() as errors:
        streams, spools = _load(path)
        stream, others = _choose(streams, wanted, path.name)
        info, stamps_s = stream["info"], stream["time_stamps"]
        samples, measured_hz = spools[info["stream_id"]], measured_rate_hz(stamps_s)
        rate_hz = rate_hz or float(_text(info, "nominal_srate") or 0) or round(measured_hz, 2)
        channels, has_unit = _channels(info, samples.read(0, 1).shape[1])
        check_shape(path.name, len(channels), rate_hz, len(samples))
        if len(stamps_s) != len(samples) or not np.isfinite(stamps_s).all():
            raise ValueError("its timestamps do not match its samples")
        samples.times_s = smoothed(stamps_s, rate_hz)
        events = [_markers(each, path.name) for each in streams if _is_markers(each["info"])]
        for index in [i for i, channel in enumerate(channels) if channel.kind == "stim"][:1]:
            starts = range(0, len(samples), 50_000)
            codes = np.concatenate([samples.read(a, a + 50_000)[:, index].copy() for a in starts])
            events.append(trigger_events(codes, samples, path.name))
    notes = {
        f"{path.name} is damaged or cut off in places, which were skipped.": errors,
        f"Read the stream '{_text(info, 'name')}', and not {listed(others)}: see --stream.": others,
        "The stream gives no unit. Microvolts were assumed: see --unit.": not has_unit,
        f"The stream says {rate_hz:g} Hz, but its timestamps give {measured_hz:.4g} Hz. If they "
        "are right, set that with --rate.": abs(measured_hz / rate_hz - 1) > 0.02,
    }
    return Recording(
        name=path.name,
        channels=channels,
        rate_hz=rate_hz,
        samples=samples,
        events=in_order(*events),
        notes=(*filter(notes.get, notes), *gap_notes(samples.times_s, rate_hz, path.name)),
    )
