"""The SSVEP decoders on human EEG: trained on each person's first session, tested on the second.

WORKBENCH_DATA=FOLDER python benchmarks/ssvep_real.py [--json]
"""

import argparse
import json
import os
from pathlib import Path

import numpy as np

from workbench.analysis.metrics import chance_limit
from workbench.cli.output import table
from workbench.decoders.model import epochs_for, train_model
from workbench.formats.reading import open_session

DECODERS = ("cca", "fbcca", "hsd1", "hsd2", "hsd3", "hpc", "sffs")
CODES = {"2": "13Hz", "3": "21Hz", "4": "17Hz"}
SWAPPED = {"2": "13Hz", "3": "17Hz", "4": "21Hz"}
WINDOW_S = (1.0, 5.0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    files = sorted(Path(os.environ["WORKBENCH_DATA"], "ssvep").rglob("*raw.fif"))
    accuracies: dict[str, list[float]] = {name: [] for name in DECODERS}
    counts, warned = np.zeros(len(CODES), int), {"true": 0, "swapped": 0}
    for pair in zip(files[::2], files[1::2], strict=True):
        train, test = (epochs_for("cca", [open_session(p, CODES)], None, WINDOW_S) for p in pair)
        counts += np.unique(test.labels, return_counts=True)[1]
        for name in DECODERS:
            right = train_model(train, name).decoder.predict(test.data) == test.labels
            shares = [right[test.labels == label].mean() for label in CODES.values()]
            accuracies[name].append(float(np.mean(shares)))
    for path in files:
        for kind, codes in (("true", CODES), ("swapped", SWAPPED)):
            epochs = epochs_for("cca", [open_session(path, codes)], None, WINDOW_S)
            warned[kind] += any("peak" in note for note in train_model(epochs, "cca").notes)
    means = {name: float(np.mean(each)) for name, each in accuracies.items()}
    n, chance = int(counts.sum()), chance_limit(counts.tolist())
    if args.json:
        figures = {"mean": means, "people": accuracies, "n": n, "chance": chance, "warned": warned}
        print(json.dumps(figures))
        return
    header = ["decoder", *(path.name.split("_")[0] for path in files[::2]), "mean"]
    print(table(header, [(name, *accuracies[name], means[name]) for name in DECODERS]))
    print(f"n = {n}, chance limit {chance:.3f}. Of {len(files)} files, warned about: {warned}")


if __name__ == "__main__":
    main()
