"""auto beside plain MNE and pyRiemann pipelines on human EEG, and how long auto takes.

WORKBENCH_DATA=FOLDER python benchmarks/decoding.py [--json]
Everyone gets the same configuration, is trained on earlier files and is tested on later ones.
"""

import argparse
import json
import time
from collections.abc import Callable, Iterator
from typing import Any

import mne
import numpy as np
from crest import N_TRAIN, simulate
from pyriemann.estimation import BlockCovariances, Covariances, XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from recordings import ERROR, IMAGERY, SSVEP, DataSet
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from workbench.analysis.forecast.files import ForecastChoice, forecast_files
from workbench.analysis.validation import Held, Score, Validation
from workbench.cli.output import say, table
from workbench.core.epochs import Epochs
from workbench.core.events import Decision, flicker_hz
from workbench.decoders.model import epochs_for, train_model

SETS = {each.task: each for each in (IMAGERY, ERROR, SSVEP)}
OURS = {
    "imagery": ["tangent"],
    "error": ["xdawn", "toeplitz"],
    "ssvep": ["cca", "fbcca", "tangent"],
}


def band(epochs: Epochs, low_hz: float, high_hz: float) -> Any:
    rate_hz = epochs.layout.rate_hz
    waves = mne.filter.filter_data(epochs.data, rate_hz, low_hz, high_hz, method="iir")
    return waves[..., epochs.layout.span(waves.shape[-1])]


def bank(epochs: Epochs) -> Any:
    rates_hz = [flicker_hz(name) or 0.0 for name in np.unique(epochs.labels)]
    return np.concatenate([band(epochs, hz - 0.5, hz + 0.5) for hz in rates_hz], axis=1)


def baselines(epochs: Epochs) -> Iterator[tuple[str, Callable[[Epochs], Any], Any]]:
    """Each plain pipeline's name, its input, and the pipeline."""
    ending = TangentSpace(), LogisticRegression(class_weight="balanced", max_iter=1000)
    if epochs.task == "imagery":
        csp = mne.decoding.CSP(6, reg="ledoit_wolf"), LinearDiscriminantAnalysis("lsqr", "auto")
        yield "MNE CSP", lambda e: band(e, 7, 30), make_pipeline(*csp)
        yield "pyRiemann", lambda e: band(e, 7, 30), make_pipeline(Covariances("oas"), *ending)
    elif epochs.task == "error":
        yield (
            "pyRiemann",
            lambda e: e.data,
            make_pipeline(XdawnCovariances(4, estimator="oas"), *ending),
        )
    else:
        blocks = BlockCovariances(len(epochs.layout.channels), "oas")
        yield "pyRiemann", bank, make_pipeline(blocks, *ending)


def scores(earlier: Epochs, later: Epochs) -> dict[str, Score]:
    classes, probas = tuple(np.unique(earlier.labels)), {}
    for name, features, pipeline in baselines(earlier):
        probas[name] = pipeline.fit(features(earlier), earlier.labels).predict_proba(
            features(later)
        )
    found = {name: Held(later, classes, [proba]).score() for name, proba in probas.items()}
    found |= {name: Validation(name, earlier).test_on(later).score() for name in OURS[later.task]}
    auto: Any = train_model(earlier, "auto").decoder
    for name, auto.adapt in (("auto, fixed", False), ("auto", True)):
        found[name] = Held(later, classes, [auto.predict_proba(later.data)]).score()
    # A decoder that fed on the order of the cues would fall here.
    for name, order in (
        ("auto, shuffled", np.random.default_rng(0).permutation(len(later))),
        ("auto, sorted by class", np.argsort(later.labels, kind="stable")),
    ):
        found[name] = Held(
            later.take(order), classes, [auto.predict_proba(later.data[order])]
        ).score()
    return found


def real(data: DataSet) -> dict[str, dict[str, Any]]:
    people = []
    for person, files in data.people().items():
        people.append(scores(*data.split(files).epochs("auto", data.task, data.window_s)))
        say(f"{person}: done")
    return {
        name: {
            "accuracy": float(np.mean([own[name].accuracy for own in people])),
            "auc": float(np.mean([own[name].auc for own in people])),
            "n": sum(own[name].n for own in people),
            "people": [own[name].accuracy for own in people],
        }
        for name in people[0]
    }


def forecasts() -> dict[str, dict[str, Any]]:
    """The mean forecast, with each imagery participant paired in order with an error one."""
    imagery, errors = IMAGERY.people().values(), ERROR.people().values()
    found = [
        forecast_files(ForecastChoice(None, own, others, IMAGERY.codes, IMAGERY.window_s))[0]
        for own, others in zip(imagery, errors, strict=False)
    ]
    return {
        name: {
            f"{figure}{suffix}": float(
                np.mean([getattr(each, case)[name].figures[figure] for each in found])
            )
            for figure in ("hit_rate", "itr")
            for case, suffix in (("steady", ""), ("with_loss", "_with_loss"))
        }
        for name in found[0].steady
    }


def speed(task: str) -> dict[str, float]:
    """On 573 one-second steps of 64 channels, about twice the calibration of hybrid-cursor."""
    recording = simulate()
    epochs = epochs_for("auto", [recording], task, (0.0, 1.0))
    start_s, cpu_s = time.perf_counter(), time.process_time()
    model = train_model(epochs.take(range(N_TRAIN)), "auto")
    figures = {"train_s": time.perf_counter() - start_s, "train_cpu_s": time.process_time() - cpu_s}
    state, times_ms = None, []
    for event in epochs.events[N_TRAIN:]:
        question = Decision(event.time_s, "", onset=round(event.time_s * recording.rate_hz))
        start_s, cpu_s = time.perf_counter(), time.process_time()
        state = model.follow(recording, question, state)[1]
        times_ms.append(
            (1000 * (time.perf_counter() - start_s), 1000 * (time.process_time() - cpu_s))
        )
    clock_ms, cpu_ms = np.transpose(times_ms)
    return figures | {
        "decide_ms": float(np.median(clock_ms)),
        "decide_p99_ms": float(np.percentile(clock_ms, 99)),
        "decide_cpu_ms": float(np.median(cpu_ms)),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--only", choices=("accuracy", "forecast", "speed"))
    args = parser.parse_args()
    mne.set_log_level("error")
    results: dict[str, dict[str, dict[str, Any]]] = {}
    if args.only in (None, "accuracy"):
        results = {task: real(data) for task, data in SETS.items()}
    if args.only in (None, "forecast"):
        results["forecast"] = forecasts()
    if args.only in (None, "speed"):
        results["speed"] = {task: speed(task) for task in SETS}
    if args.json:
        print(json.dumps(results, indent=1))
        return
    for title, rows in results.items():
        columns = [name for name in next(iter(rows.values())) if name != "people"]
        lines = [[name, *(row[column] for column in columns)] for name, row in rows.items()]
        print(table([title, *columns], lines), end="\n\n")


if __name__ == "__main__":
    main()
