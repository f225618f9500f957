"""Training and decision times of the two networks, on 100 trials of 16 channels at 1200 Hz.

python benchmarks/cnn.py [--real] [--json]

Each runs in a process of its own, beside csp-svm on the same epochs. `full_train_s` is the worst
case, with no early stop. With --real, errp-cnn and others are instead trained on sessions 1 to 3 of
the recordings in WORKBENCH_DATA/error, and tested on sessions 4 and 5.
"""

import argparse
import json
import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from common import peak_memory
from recordings import ERROR
from threadpoolctl import threadpool_limits

from workbench.analysis.metrics import chance_limit
from workbench.analysis.validation import Validation
from workbench.cli.output import table
from workbench.core.epochs import Epochs
from workbench.decoders.model import epochs_for
from workbench.decoders.registry import decoder_spec, make_decoder
from workbench.live.runner import RunPlan
from workbench.live.virtual import run_virtual
from workbench.paradigms.registry import load_protocol
from workbench.store.session import read_session

REAL: dict[str, tuple[str, dict[str, Any]]] = {
    **{name: (name, {}) for name in ("errp-cnn", "csp-svm", "fbcsp-svm", "errp-wm", "wm")},
    "errp-cnn, 4–30 Hz": ("errp-cnn", {"band_hz": (4.0, 30.0)}),
}


def timed(name: str, epochs: Epochs, **params: Any) -> tuple[float, list[float]]:
    """The processor's seconds to train, and its milliseconds for each decision."""
    started = time.process_time()
    decoder = make_decoder(name, epochs.layout, **params).fit(epochs.data, epochs.labels)
    train_s, decisions_ms = time.process_time() - started, []
    for epoch in epochs.data:
        started = time.process_time()
        decoder.predict_proba(epoch[None])
        decisions_ms.append(1000 * (time.process_time() - started))
    return train_s, decisions_ms


def speed(name: str, path: Path) -> dict[str, float]:
    decoder_spec(name).load()
    with read_session(path) as session, threadpool_limits(1):
        with peak_memory() as sizes:
            epochs = epochs_for(name, [session])
            train_s, decisions_ms = timed(name, epochs)
            full_s, _ = timed(name, epochs, patience=10**6)
        baseline_s, _ = timed("csp-svm", epochs)
    return {
        "train_s": train_s,
        "full_train_s": full_s,
        "peak_mb": max(sizes) / 1e6,
        "decide_p50_ms": float(np.median(decisions_ms)),
        "decide_p99_ms": float(np.percentile(decisions_ms, 99)),
        "train_over_csp_svm": train_s / baseline_s,
    }


def speeds() -> dict[str, dict[str, float]]:
    shorter = {"calibration_blocks": 10, "online_blocks": 0}
    protocol = load_protocol("hand-correction").model_copy(update=shorter)
    spawn = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool,
    ):
        run_virtual(RunPlan(protocol), path := Path(folder, "hand.h5"))
        return {name: pool.submit(speed, name, path).result() for name in ("cnn", "errp-cnn")}


def real() -> dict[str, dict[str, float]]:
    people = []
    for files in ERROR.people().values():
        split, own = ERROR.split(files), []
        for name, params in REAL.values():
            earlier, later = split.epochs(name, "error")
            own.append(Validation(name, earlier, params).test_on(later).score())
        people.append(own)
    counts = sum(np.bincount(scores[0].runs[0].truth) for scores in people)
    return {
        name: {
            "accuracy": float(np.mean([score.accuracy for score in scores])),
            "auc": float(np.mean([score.auc for score in scores])),
            "n": int(np.sum(counts)),
            "chance": chance_limit(np.asarray(counts).tolist()),
        }
        for name, scores in zip(REAL, zip(*people, strict=True), strict=True)
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--real", action="store_true")
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    results = real() if args.real else speeds()
    rows = [[name, *figures.values()] for name, figures in results.items()]
    print(json.dumps(results) if args.json else table(["decoder", *results["errp-cnn"]], rows))


if __name__ == "__main__":
    main()
