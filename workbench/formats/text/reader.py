"""A table of samples as a recording."""

from pathlib import Path

import numpy as np

from workbench.core.arrays import FloatArray
from workbench.core.errors import WorkbenchError, listed
from workbench.core.events import Event
from workbench.core.limits import check_shape
from workbench.core.recording import Recording
from workbench.core.tables import to_number
from workbench.formats.corrections import NeedsRate
from workbench.formats.stamps import counted, gap_notes, measured_rate_hz, nominal_rate_hz
from workbench.formats.text.body import Body
from workbench.formats.text.columns import Columns
from workbench.formats.text.devices import columns_of
from workbench.formats.text.head import Head, read_head
from workbench.formats.triggers import in_order, marker

_SLOWEST_EEG_HZ = 20.0
_MOST_FOR_A_SCRAP = 64  # channels, in a table with fewer samples than that


def _in_seconds(
    stamps: FloatArray | None, columns: Columns, rate_hz: float | None
) -> FloatArray | None:
    """The time column, if its unit is stated or can only be one thing, and it is fine enough."""
    if stamps is None or len(stamps) < 2 or not np.isfinite(stamps).all():
        return None
    per_unit = measured_rate_hz(stamps)
    if not per_unit > 0 or np.mean(np.diff(stamps) != 0) < 0.02:
        return None
    if columns.time_unit_s:
        return stamps * columns.time_unit_s
    for unit_s in (1.0, 1e-3, 1e-6, 1e-9):
        since_1970 = 1e9 < stamps[0] * unit_s < 4e9
        if since_1970 or (rate_hz and abs(per_unit / unit_s / rate_hz - 1) < 0.1):
            return stamps * unit_s
    if per_unit >= _SLOWEST_EEG_HZ:
        return stamps
    # Steps of 1 may be a count; smaller ones may be slow seconds or fast milliseconds.
    return stamps / 1000 if _SLOWEST_EEG_HZ <= 1000 * per_unit < 990 else None


def _rate_hz(stamps_s: FloatArray | None, columns: Columns, name: str) -> float:
    """The rate of a file that states none."""
    offered = columns.device_rates_hz
    if stamps_s is None:
        if len(offered) == 1:
            return offered[0]
        lacks = "no time column" if columns.time is None else "times that do not tell it"
        raise NeedsRate(f"{name} states no sampling rate, and has {lacks}. Give it with --rate.")
    measured_hz = measured_rate_hz(stamps_s)
    check_shape(name, 1, measured_hz)
    if not offered:
        return nominal_rate_hz(measured_hz, 0.005)
    nearest_hz = min(offered, key=lambda rate_hz: abs(rate_hz - measured_hz))
    if abs(measured_hz / nearest_hz - 1) > 0.06:
        raise NeedsRate(
            f"{name} has {measured_hz:.3g} rows a second, and its device samples at "
            f"{listed(f'{each:g}' for each in offered)} Hz, so samples are missing. Record "
            "at the full rate (in Mind Monitor, the interval 'Constant'), or give --rate."
        )
    return nearest_hz


def _stimulations(body: Body, head: Head, first: int, shift_s: float) -> list[Event]:
    """OpenViBE lists a row's events in three cells, with colons between them."""
    events = []
    for row in body.stimulations:
        codes = row[first].split(":")
        dates, lengths = (
            [to_number(w, head.decimal) for w in row[first + i].split(":")] for i in (1, 2)
        )
        if len(dates) != len(codes) or not all(date is not None and date >= 0 for date in dates):
            raise WorkbenchError(
                f"Line {row.line} of {head.name} has the events '{row[first]:.40}', but not a date "
                "for each. Correct it."
            )
        for code, date, length in zip(codes, dates, lengths + [0.0] * len(codes), strict=False):
            events.append(marker((date or 0.0) + shift_s, code, length or 0.0))
    return events


def read_table(path: Path, rate_hz: float | None = None) -> Recording:
    head = read_head(path)
    columns = columns_of(head)
    if not columns.eeg:
        raise WorkbenchError(
            f"{path.name} has no column of EEG samples, so it is not a recording. Its columns are: "
            f"{listed(head.names)}."
        )
    body = Body(path, head, columns)
    if not (n_samples := len(body.samples)):
        raise WorkbenchError(f"{path.name} has no whole row of samples. Check that it is complete.")
    if len(columns.eeg) > max(n_samples, _MOST_FOR_A_SCRAP):
        raise WorkbenchError(
            f"{path.name} has {len(columns.eeg)} columns but only {n_samples} rows, so it seems to "
            "have a row for each channel. Transpose it: it needs a row for each sample."
        )
    notes = [*dict.fromkeys(columns.notes), *body.notes]
    rate_hz = rate_hz or columns.rate_hz
    stamps_s = _in_seconds(body.stamps, columns, rate_hz)
    if rate_hz is None:
        rate_hz = _rate_hz(stamps_s, columns, path.name)
        notes.append(f"{path.name} states no rate. Its times give {rate_hz:g} Hz: see --rate.")
    check_shape(path.name, len(columns.channels), rate_hz, n_samples)
    if (
        stamps_s is not None
        and abs((measured_hz := measured_rate_hz(stamps_s)) / rate_hz - 1) > 0.06
    ):
        notes.append(f"Its times give {measured_hz:.4g} Hz and not {rate_hz:g}, and were ignored.")
        stamps_s = None
    times_s = body.samples.times_s = counted(n_samples, rate_hz, stamps_s, body.counter)
    events = [marker(times_s[min(index, n_samples - 1)], code) for index, code in body.markers]
    if columns.stimulations is not None and body.stamps is not None:
        events += _stimulations(body, head, columns.stimulations, times_s[0] - body.stamps[0])
    if not columns.has_unit:
        notes.append(f"{path.name} gives no unit. Microvolts were assumed: see --unit.")
    return Recording(
        name=path.name,
        channels=tuple(columns.channels.values()),
        rate_hz=rate_hz,
        samples=body.samples,
        events=in_order(events),
        notes=(*notes, *gap_notes(times_s, rate_hz, path.name)),
    )
