"""Finding times among timestamps that drift, jitter and jump."""

from bisect import bisect_left

import numpy as np

from workbench.core.arrays import FloatArray
from workbench.core.recording import Recording

HISTORY_S = 5.0  # of earlier stamps, from which to learn how much a stream jitters
_BLOCK_S = 0.25
_SMALLEST_JUMP_S = 0.002  # above the steps that LSL's clock correction makes


def find_jumps(times_s: FloatArray, rate_hz: float) -> list[tuple[int, float]]:
    """Where timestamps leave their course for good: the index, and the seconds gained or lost.

    Samples that come in bursts are late for a moment and then catch up, which is no jump.
    """
    size = max(round(_BLOCK_S * rate_hz), 4)
    if len(times_s) < 2:
        return []
    lateness = times_s - times_s[0] - np.arange(len(times_s)) / rate_hz
    steps = np.diff(lateness)
    floor_s = max(0.75 / rate_hz, _SMALLEST_JUMP_S)
    suspects = np.flatnonzero(np.abs(steps) > floor_s)
    if not len(suspects):
        return []
    blocks = np.array_split(lateness, max(len(lateness) // size, 3) if len(lateness) > 5 else 1)
    jitter_s = float(np.median([np.ptp(block) for block in blocks]))
    limit_s = max(floor_s, 2 * jitter_s)
    # A sender that stamps each burst on arrival steps back as often as on. Lost samples never do.
    if min(np.sum(steps[suspects] < 0), np.sum(steps[suspects] > 0)) >= 2:
        limit_s = max(limit_s, 4 * float(np.median(np.abs(steps[suspects]))))
    jumps = []
    for index in suspects[np.abs(steps[suspects]) > limit_s] + 1:
        # The least late sample on each side shows the course, since none can come early.
        before = lateness[max(index - 2 * size, 0) : index].min()
        after = lateness[index : index + 2 * size].min()
        if abs(after - before) > limit_s and (after - before) * steps[index - 1] > 0:
            jumps.append((int(index), float(steps[index - 1])))
    return jumps


def jumps_between(recording: Recording, start: int, stop: int) -> list[tuple[int, float]]:
    """The jumps among these samples, judged with the stamps before them and none after."""
    history = 0 if recording.epoch_samples else round(HISTORY_S * recording.rate_hz)
    first = max(start - history, 0)
    found = find_jumps(recording.samples.times(first, stop), recording.rate_hz)
    return [(first + index, size_s) for index, size_s in found if first + index > start]


def search(recording: Recording, time_s: float) -> int:
    """The first sample stamped at or after ``time_s``.

    It looks where the nominal rate puts it, since each read of a file is slow. Failing that it
    searches back from the newest, so that on a live stream it reads only recent samples.
    """
    n_samples = recording.n_samples
    back = max(round(recording.rate_hz), 1)
    if n_samples and 0 < (ago := (recording.time_at(-1) - time_s) * recording.rate_hz) < n_samples:
        start = max(n_samples - 1 - round(ago) - back // 2, 0)
        reached = recording.samples.times(start, min(start + back, n_samples)) >= time_s
        if reached[-1] and not reached[0]:
            return start + int(reached.argmax())
    while back < n_samples and recording.time_at(n_samples - back) >= time_s:
        back *= 2
    return bisect_left(range(n_samples), time_s, max(n_samples - back, 0), key=recording.time_at)


def locate(recording: Recording, time_s: float) -> int:
    """The sample taken at ``time_s``, judged from the stamps before it to average out jitter."""
    stop = min(search(recording, time_s) + 1, recording.n_samples)
    start = max(stop - max(round(recording.rate_hz / 2), 2), 0)
    for index, _ in jumps_between(recording, start, stop)[-1:]:
        start = index
    times_s = recording.samples.times(start, stop)
    estimates = (time_s - times_s) * recording.rate_hz + np.arange(len(times_s))
    return start + round(float(np.median(estimates)))


def event_samples(recording: Recording) -> list[int]:
    """The sample of each event, or the nearest one for an event outside the recording."""
    last = recording.n_samples - 1
    if last < 0:
        return [0] * len(recording.events)
    return [min(max(locate(recording, event.time_s), 0), last) for event in recording.events]


def recording_jumps(recording: Recording) -> list[tuple[int, float]]:
    """Every jump in a recording's timestamps."""
    margin = round(recording.rate_hz) + 4
    jumps = []
    for start, stop in recording.chunks():
        found = jumps_between(recording, max(start - 1, 0), min(stop + margin, recording.n_samples))
        jumps += [jump for jump in found if jump[0] < stop]
    return jumps
