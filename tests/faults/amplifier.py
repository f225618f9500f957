"""An amplifier with faults to order, as a program of its own: amplifier.py JSON.

Its last channel counts the samples. A line on standard input starts a fault, or sends a marker.
"""

import json
import queue
import sys
import threading
import time

import numpy as np
import pylsl

EEG = ["C3", "Cz", "C4", "Pz"]
DEDUCED = -1.0  # liblsl's stamp for "one sample after the last"


def describe(name, source_id, rate_hz, labels, unit):
    info = pylsl.StreamInfo(name, "EEG", len(labels), rate_hz, "float32", source_id)
    listing = info.desc().append_child("channels")
    for label in labels:
        node = listing.append_child("channel")
        node.append_child_value("label", label)
        node.append_child_value("unit", unit)
    return info


def stream(
    name,
    source_id="amp",
    declared_hz=250.0,
    real_hz=None,
    labels=(*EEG, "counter"),
    unit="microvolts",
    size=10.0,
    flat=(),
    burst_s=0.01,
    wall_clock=False,
    silent=False,
    markers=False,
    mid_chunk=False,
):
    outlet = pylsl.StreamOutlet(describe(name, source_id, declared_hz, labels, unit))
    if markers:
        marks = pylsl.StreamOutlet(
            pylsl.StreamInfo(f"{name}-markers", "Markers", 1, 0, "string", "marks")
        )
    orders = queue.SimpleQueue()
    threading.Thread(target=lambda: [*map(orders.put, sys.stdin), orders.put("end")]).start()
    print("up", flush=True)
    if mid_chunk and outlet.wait_for_consumers(120):
        for count in range(-30, 0):  # the rest of a chunk, whose stamps follow from its first
            outlet.push_sample([*[0.0] * (len(labels) - 1), count], DEDUCED)
        time.sleep(0.2)
    now = time.time if wall_clock else pylsl.local_clock
    real_hz, noise = real_hz or declared_hz, np.random.default_rng(0)
    start_s, sent, shift_s, stale, pulses, nans = now(), 0, 0.0, None, [], []
    while True:
        time.sleep(burst_s)
        while not orders.empty():
            match orders.get().split():
                case ["end"]:
                    return
                case ["pulse", ahead_s]:  # a marker, sent before the sample that it belongs to
                    pulses.append(sent + round(float(ahead_s) * real_hz))
                    marks.push_sample(["left"], start_s + pulses[-1] / real_hz)
                case ["nan", ahead_s]:
                    nans.append(sent + round(float(ahead_s) * real_hz))
                case ["shift", by_s]:
                    shift_s += float(by_s)
                case ["stale"]:
                    stale = ()
        counts = np.arange(sent, sent := int((now() - start_s) * real_hz))
        if silent or not len(counts):
            continue
        chunk = noise.normal(0, size, (len(counts), len(labels))).astype(np.float32)
        chunk[:, list(flat)], chunk[:, -1] = 0, counts
        chunk[np.isin(counts, pulses), 0], chunk[np.isin(counts, nans), 1] = 500, np.nan
        # A bursty driver stamps a chunk when it has it, not when it was sampled.
        late_s = noise.uniform(0, burst_s / 4) if burst_s > 0.01 else 0.0
        block = chunk, (start_s + counts / real_hz + shift_s + late_s).tolist()
        stale = stale if stale != () else block
        outlet.push_chunk(*(stale or block))


if __name__ == "__main__":
    stream(**json.loads(sys.argv[1]))
