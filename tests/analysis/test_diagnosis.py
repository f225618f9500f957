from dataclasses import replace

import numpy as np
import pytest

from workbench.analysis.across import across_sessions
from workbench.analysis.diagnosis import diagnose, over_time
from workbench.analysis.drift import measure_drift
from workbench.analysis.transfer import Split, analyse_transfer
from workbench.core.channels import Channel
from workbench.core.events import Event
from workbench.core.recording import ArraySamples, Recording

NAMES = ["F3", "Fz", "F4", "FC1", "FC2", "T7", "C3", "Cz", "C4", "T8", "CP1", "CP2", "P3", "P4"]
NAMES += ["O1", "O2"]
MIXING = np.eye(16) + 0.15 * np.random.default_rng(0).normal(size=(16, 16))


def recording(seed, weak=("C4", "C3"), gains=None, noise=(), silent_from=80):
    """80 trials in four blocks. Each hand weakens one source; then channels change as told."""
    generator = np.random.default_rng(seed)
    sources, events = generator.normal(0, 10, (200 * 81, 16)), []
    for trial in range(80):
        at, side = 200 * trial + 150, trial % 2
        if trial < silent_from:
            sources[at : at + 100, NAMES.index(weak[side])] *= 0.5
        events.append(
            Event("cue", at / 100, block=1 + trial // 20, imagery=("left", "right")[side])
        )
    values = sources @ MIXING
    for name, gain in (gains or {}).items():
        values[:, NAMES.index(name)] *= gain
    for name in noise:
        values[:, NAMES.index(name)] += generator.normal(0, 25, len(values))
    return Recording(
        name=f"run {seed}",
        channels=tuple(map(Channel, NAMES)),
        rate_hz=100.0,
        samples=ArraySamples(values, np.arange(len(values)) / 100),
        events=tuple(events),
        windows_s={"imagery": (0.0, 1.0)},
    )


def diagnosis(later):
    return diagnose(analyse_transfer(Split([recording(1)], [later]), ["csp"])[0])[0]


@pytest.mark.parametrize(
    ("change", "culprits"),
    [
        ({}, set()),
        ({"gains": {"F3": 2.0, "P4": 2.0}}, {"F3", "P4"}),
        ({"gains": {"C3": 0.5, "Cz": 3.0}}, {"C3", "Cz"}),
        ({"gains": {"F3": -1.0}, "noise": ["P4"]}, {"F3", "P4"}),
        ({"gains": dict.fromkeys(NAMES, 2.0)}, set()),
    ],
)
def test_a_planted_drift_is_traced_to_its_channels(change, culprits):
    drift = measure_drift(*Split([recording(1)], [recording(2, **change)]).epochs("csp"))
    assert (set(drift.culprits), drift.moved) == (culprits, bool(change))


def test_the_distance_is_pyriemanns():
    from pyriemann.geometry.distance import distance_riemann

    louder = recording(1, gains=dict.fromkeys(NAMES, 2.0))
    drift = measure_drift(*Split([recording(1)], [louder]).epochs("csp"))
    expected = distance_riemann(np.eye(16), 4 * np.eye(16))
    np.testing.assert_allclose(list(drift.distances["online"].values()), expected, rtol=0.03)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({}, "none"),
        ({"gains": {"C3": 2.5}}, "threshold"),
        ({"silent_from": 0}, "signal"),
        ({"weak": ("P4", "P3")}, "pattern"),
    ],
)
def test_a_shifted_threshold_is_told_from_lost_signal_and_moved_patterns(change, cause):
    found = diagnosis(recording(2, **change))
    assert found.cause == cause
    if cause == "threshold":
        assert found.result.transfer.accuracy < 0.75 < 0.9 < found.moved.accuracy
        assert "at C3" in found.sentence()
    if cause == "signal":
        assert found.moved.accuracy < found.moved.chance


def test_accuracy_over_time_shows_when_the_signal_went():
    split = Split([recording(1)], [recording(2, silent_from=40)])
    course = over_time(analyse_transfer(split, ["csp"], only_transfer=True)[0][0].held)
    assert [score.accuracy > 0.85 for score in course.values()] == [True, True, False, False]


def test_the_matrix_shows_the_odd_day_and_survives_one_without_trials():
    days = [recording(1), recording(2), recording(3, weak=("P4", "P3"))]
    found = across_sessions([*days, replace(days[0], name="empty", events=())], "csp")
    assert (found.accuracy[:3, :3] > 0.85).tolist() == [[1, 1, 0], [1, 1, 0], [0, 0, 1]]
    assert np.isnan(found.accuracy[3]).all()
    assert "empty" in found.notes[0]


def test_a_few_online_trials_do_not_prove_a_lost_signal():
    later = recording(2, silent_from=0)
    assert diagnosis(replace(later, events=later.events[:16])).cause == "unknown"


@pytest.mark.parametrize(("n_errors_a_side", "noted"), [(3, True), (15, False)])
def test_a_note_says_when_balancing_leaves_few_epochs(n_errors_a_side, noted):
    later = recording(2)
    events = [
        replace(event, error="error" if trial < 2 * n_errors_a_side else "correct")
        for trial, event in enumerate(later.events)
    ]
    split = Split([recording(1)], [replace(later, events=tuple(events))])
    (result,), notes = analyse_transfer(split, ["csp"], "imagery", only_transfer=True)
    assert result.transfer.n == 4 * n_errors_a_side
    assert any("n is small" in note for note in notes) == noted
