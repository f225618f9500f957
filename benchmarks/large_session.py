"""Import, open and analyse an hour of 64 channels at 5000 Hz: peak memory, and time by length.

Each step is the real command in a process of its own. The baseline is a bare loop that copies the
same samples into HDF5. An hour needs 7 GB in the temporary folder.
"""

import argparse
import tempfile
import time
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from common import run_command, show

from workbench.core.montage import cap

RATE_HZ, N_CHANNELS, TRIAL_S = 5000, 64, 10


def write_brainvision(folder: Path, minutes: float) -> Path:
    """Noise, in which each trial weakens the channel opposite its hand."""
    generator, names = np.random.default_rng(0), cap(N_CHANNELS)
    noise = generator.normal(0, 600, (2 * TRIAL_S * RATE_HZ, N_CHANNELS)).astype("<i2")
    marks = []
    with (folder / "long.eeg").open("wb") as file:
        for trial in range(round(minutes * 60 / TRIAL_S)):
            start = generator.integers(TRIAL_S * RATE_HZ)
            piece = noise[start : start + TRIAL_S * RATE_HZ].copy()
            piece[:, names.index(("C4", "C3")[trial % 2])] //= 2
            piece.tofile(file)
            onset = (trial * TRIAL_S + 3) * RATE_HZ
            marks.append(f"Mk{trial + 1}=Stimulus,S  {trial % 2 + 1},{onset},1,0")
    header = [
        "Brain Vision Data Exchange Header File Version 1.0",
        "[Common Infos]\nDataFile=long.eeg\nMarkerFile=long.vmrk",
        "DataFormat=BINARY\nDataOrientation=MULTIPLEXED",
        f"NumberOfChannels={N_CHANNELS}\nSamplingInterval={1e6 / RATE_HZ:g}",
        "[Binary Infos]\nBinaryFormat=INT_16\n[Channel Infos]",
        *(f"Ch{number}={name},,0.1" for number, name in enumerate(names, 1)),
    ]
    (folder / "long.vhdr").write_text("\n".join(header))
    opening = "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n"
    (folder / "long.vmrk").write_text(opening + "\n".join(marks))
    return folder / "long.vhdr"


def bare_copy_s(folder: Path) -> float:
    start_s, source = time.perf_counter(), folder / "long.eeg"
    n_samples = source.stat().st_size // (2 * N_CHANNELS)
    with h5py.File(folder / "bare.h5", "w") as file, source.open("rb") as values:
        samples = file.create_dataset("samples", (n_samples, N_CHANNELS), "f4")
        for at in range(0, n_samples, 50_000):
            piece = np.fromfile(values, "<i2", 50_000 * N_CHANNELS).reshape(-1, N_CHANNELS)
            samples[at : at + len(piece)] = piece * np.float32(0.1)
    seconds = time.perf_counter() - start_s
    (folder / "bare.h5").unlink()
    return seconds


def command(*words: object) -> dict[str, float]:
    found, cost = run_command(*words, every_s=0.02)
    return cost | ({"accuracy": found["results"][0]["accuracy"]} if "results" in found else {})


def measure(minutes: float) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source, session = write_brainvision(folder, minutes), folder / "long.h5"
        baseline_s = bare_copy_s(folder)
        steps = {
            "import": command("import", source, "--events", "S1=left,S2=right", "--out", session),
            "info": command("info", session),
            "evaluate": command("evaluate", session, "--decoder", "csp"),
        }
    totals = {key: sum(step[key] for step in steps.values()) for key in ("seconds", "cpu_s")}
    return {"minutes": minutes, "baseline_s": baseline_s, **totals, "steps": steps}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--minutes", type=float, default=60.0)
    args = parser.parse_args()
    short, long = measure(args.minutes / 4), measure(args.minutes)
    figures = {
        "peak_mb": max(step["peak_mb"] for step in long["steps"].values()),
        "seconds": long["seconds"],
        "length_ratio": 4.0,
        "time_ratio": long["seconds"] / short["seconds"],
        "cpu_time_ratio": long["cpu_s"] / short["cpu_s"],
        "import_to_baseline": long["steps"]["import"]["seconds"] / long["baseline_s"],
    }
    show(figures | ({"runs": [short, long]} if args.json else {}), args.json)


if __name__ == "__main__":
    main()
