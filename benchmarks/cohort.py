"""A study over simulated sessions: two cores against one, ten times the sessions, and Dask.

Each run is the real command, with an empty cache. ``machine_speedup`` is the baseline: what two
processes gain over one on bare arithmetic, which is the most that this machine can give just now.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from common import run_command, show

from workbench.live.runner import RunPlan
from workbench.live.virtual import run_virtual
from workbench.paradigms.registry import build_protocol, load_protocol

_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def simulate(folder: Path, n_sessions: int) -> None:
    settings = {"trials_per_block": 20, "online_trials_per_block": 10, "conditions": ["hybrid"]}
    protocol = build_protocol(load_protocol("quick-cursor").model_dump() | settings)
    for seed in range(n_sessions):
        path = folder / ("few" if seed < n_sessions // 10 else "more") / f"P{seed:02}.h5"
        run_virtual(RunPlan(protocol, seed, participant=path.stem), path)


def study(folder: Path, *flags: object) -> dict[str, Any]:
    found, cost = run_command("study", folder, *flags)
    return {**cost, "participants": found["participants"]}


@contextmanager
def dask_cluster(folder: Path) -> Iterator[str]:
    """A scheduler and two workers on loopback. Gives the address."""
    card = folder / "scheduler.json"
    with ExitStack() as stack:
        worker = ["worker", "--nthreads", "1", "--no-nanny"]
        for words in (["scheduler", "--port", "0"], worker, worker):
            line = [sys.executable, "-m", "dask", *words, *_LOOPBACK, "--scheduler-file", str(card)]
            process = stack.enter_context(subprocess.Popen(line, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
        for _ in range(600):
            with suppress(OSError, ValueError):
                address = json.loads(card.read_text())["address"]
                break
            time.sleep(0.2)
        else:
            raise SystemExit("Dask did not start. Install the extra 'cluster'.")
        yield address


def machine_speedup() -> float:
    def seconds(n_processes: int) -> float:
        start_s, line = time.perf_counter(), [sys.executable, "-c", "sum(range(150_000_000))"]
        for process in [subprocess.Popen(line) for _ in range(n_processes)]:
            process.wait()
        return time.perf_counter() - start_s

    return 2 * seconds(1) / seconds(2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--sessions", type=int, default=20, help="a multiple of 10, from 20")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name, "sessions")
        os.environ["WORKBENCH_HOME"] = str(Path(name, "home"))
        simulate(folder, args.sessions)
        few = study(folder / "few", "--jobs", 2, "--no-cache")
        one = study(folder, "--jobs", 1, "--no-cache")
        baseline = machine_speedup()
        two = study(folder, "--jobs", 2, "--no-cache")
        again = study(folder)
        with dask_cluster(Path(name)) as address:
            dask = study(folder / "few", "--scheduler", address, "--no-cache")
    figures = {
        "sessions": args.sessions,
        "one_core_s": one["seconds"],
        "two_cores_s": two["seconds"],
        "speedup": one["seconds"] / two["seconds"],
        "machine_speedup": baseline,
        "tenfold_time_ratio": two["seconds"] / few["seconds"],
        "tenfold_memory_ratio": two["peak_mb"] / few["peak_mb"],
        "peak_mb": two["peak_mb"],
        "cached_s": again["seconds"],
        "cores_agree": one["participants"] == two["participants"] == again["participants"],
        "dask_agrees": dask["participants"] == few["participants"],
    }
    show(figures, args.json)


if __name__ == "__main__":
    main()
