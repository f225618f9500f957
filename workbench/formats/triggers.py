"""Events from a channel that carries codes."""

from collections.abc import Iterable

import numpy as np

from workbench.core.arrays import FloatArray
from workbench.core.events import Event
from workbench.core.limits import check_event_count
from workbench.core.recording import Samples


def marker(time_s: float, text: object, duration_s: float = 0.0) -> Event:
    lasting = np.isfinite(duration_s) and duration_s > 0
    return Event("marker", float(time_s), float(duration_s) if lasting else 0.0, text=str(text))


def in_order(*groups: Iterable[Event]) -> tuple[Event, ...]:
    events = (event for group in groups for event in group if np.isfinite(event.time_s))
    return tuple(sorted(events, key=lambda event: event.time_s))


def trigger_events(codes: FloatArray, samples: Samples, name: str, prefix: str = "") -> list[Event]:
    """An event wherever the code changes to anything but its resting value.

    A channel that changes all the time carries a signal and no codes, and gives none.
    """
    codes = np.round(np.nan_to_num(codes, posinf=0, neginf=0), 3)
    changes = np.flatnonzero(codes[1:] != codes[:-1]) + 1
    if not len(changes) or len(changes) > max(len(codes) // 2, 20):
        return []
    resting = 0.0
    if codes.all() and np.mean(codes == (usual := np.median(codes))) > 0.8:
        resting = float(usual)  # unconnected pins of a trigger port stay high
    onsets = changes[codes[changes] != resting]
    check_event_count(name, len(onsets))
    return [
        marker(samples.times(onset, onset + 1)[0], f"{prefix}{codes[onset]:.10g}")
        for onset in onsets.tolist()
    ]
