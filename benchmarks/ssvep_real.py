"""The SSVEP decoders on human EEG: trained on each person's first session, tested on the second.

WORKBENCH_DATA=FOLDER python benchmarks/ssvep_real.py [--json]
"""

import argparse
import json

import numpy as np
from recordings import SSVEP

from workbench.analysis.metrics import chance_limit
from workbench.cli.output import table
from workbench.decoders.model import epochs_for, train_model
from workbench.formats.reading import open_session

DECODERS = ("cca", "fbcca", "hsd1", "hsd2", "hsd3", "hpc", "sffs")
CODES, WINDOW_S = SSVEP.codes, SSVEP.window_s
SWAPPED = {"2": "13Hz", "3": "17Hz", "4": "21Hz"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    people = SSVEP.people()
    files = [path for pair in people.values() for path in pair]
    accuracies: dict[str, list[float]] = {name: [] for name in DECODERS}
    counts, warned = np.zeros(len(CODES), int), {"true": 0, "swapped": 0}
    for pair in people.values():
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
    header = ["decoder", *people, "mean"]
    print(table(header, [(name, *accuracies[name], means[name]) for name in DECODERS]))
    print(f"n = {n}, chance limit {chance:.3f}. Of {len(files)} files, warned about: {warned}")


if __name__ == "__main__":
    main()
