"""Killing recordings at random moments, beside a plain h5py writer that is killed with them.

python benchmarks/faults.py [--kills N] [--channels N] [--rate HZ] [--jobs N] [--json]

Each kill is SIGKILL to a fresh `bci-workbench record`: in turn to all its processes, and to its
recorder alone. A file is recovered if it opens, is marked incomplete, and holds each of the
amplifier's samples once. Its loss runs from its last sample to the kill. It needs Linux or macOS.
"""

import argparse
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import h5py
import numpy as np
import psutil
from common import amplifier, show, uncounted

from workbench.core.errors import WorkbenchError
from workbench.core.locks import is_being_written
from workbench.live.process import end, spawn
from workbench.live.ring import remove_abandoned_rings
from workbench.sources.lsl import clock, lsl
from workbench.store.session import read_session

LATEST_KILL_S = 2.0
PLAIN_WRITER = """
import sys, time, h5py, numpy as np
n_channels, n_rows = int(sys.argv[2]), round(0.4 * float(sys.argv[3]))
file = h5py.File(sys.argv[1], "w")
samples = file.create_dataset("samples", (0, n_channels), "f4", maxshape=(None, n_channels))
while True:
    samples.resize(len(samples) + n_rows, axis=0)
    samples[-n_rows:] = np.ones((n_rows, n_channels), "f4")
    file.flush()
    time.sleep(0.4)
"""


def loss_s(path: Path, killed_s: float) -> float | None:
    """None if the file is not recovered."""
    try:
        with read_session(path) as session:
            if session.complete or not session.n_samples or uncounted(session):
                return None
            return killed_s - session.time_at(-1)
    except WorkbenchError:
        return None


def plain_file_is_whole(path: Path) -> bool:
    with suppress(OSError, KeyError), h5py.File(path) as file:
        return bool(file["samples"][:].all())
    return False


def kill_once(number: int, name: str, shape: list[str]) -> tuple[float | None, bool]:
    with tempfile.TemporaryDirectory() as folder:
        path, plain_path = Path(folder, "session.h5"), Path(folder, "plain.h5")
        line = [sys.executable, "-m", "workbench", "record", "--source", f"lsl:{name}", "--out"]
        with (
            subprocess.Popen([sys.executable, "-c", PLAIN_WRITER, plain_path, *shape]) as plain,
            subprocess.Popen([*line, path], stderr=-1, text=True, start_new_session=True) as ours,
        ):
            try:
                said = ""
                while "Recording to" not in said:
                    if not (ours.stderr and (line_said := ours.stderr.readline())):
                        raise SystemExit(f"Recording {number} did not start. {said}")
                    said += line_said
                children = psutil.Process(ours.pid).children()
                [recorder] = (c for c in children if any(".h5" in f.path for f in c.open_files()))
                time.sleep(random.Random(number).uniform(0, LATEST_KILL_S))
                plain.kill()
                killed_s = clock()
                if number % 2:
                    recorder.kill()
                    ours.wait(60)
            finally:
                plain.kill()
                with suppress(ProcessLookupError):
                    os.killpg(ours.pid, signal.SIGKILL)
        deadline_s = clock() + 10
        while is_being_written(path) and clock() < deadline_s:  # a kill takes a moment
            time.sleep(0.01)
        return loss_s(path, killed_s), plain_file_is_whole(plain_path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--channels", type=int, default=64)
    parser.add_argument("--rate", type=float, default=5000.0)
    parser.add_argument("--jobs", type=int, default=2, help="recordings at a time")
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    name, shape = f"benchmark-{uuid.uuid4().hex[:8]}", [str(args.channels), str(args.rate)]
    sender = spawn("amplifier", amplifier, name, args.channels, args.rate)
    try:
        lsl().resolve_byprop("name", name, timeout=120)
        with ThreadPoolExecutor(args.jobs) as pool:
            outcomes = list(pool.map(lambda n: kill_once(n, name, shape), range(args.kills)))
    finally:
        end(sender, 0.0)
        remove_abandoned_rings()
    losses_s = [loss for loss, _ in outcomes if loss is not None]
    n_plain = sum(whole for _, whole in outcomes)
    figures = {
        "kills": args.kills,
        "recovered": len(losses_s),
        "worst_loss_s": max(losses_s, default=None),
        "median_loss_s": float(np.median(losses_s)) if losses_s else None,
        "baseline_recovered": n_plain,
        "recovered_ratio": len(losses_s) / n_plain if n_plain else None,
    }
    show(figures, args.json)


if __name__ == "__main__":
    main()
