from dataclasses import replace

import numpy as np
import pytest

from workbench.core.channels import Channel
from workbench.core.errors import WorkbenchError
from workbench.core.events import Event
from workbench.core.recording import ArraySamples, Recording
from workbench.dsp.epoching import Cutter, choose_task, cut_epochs, plan_layout


@pytest.fixture
def recording():
    """A 5 Hz sine in millivolts, noise, a flat channel and a counter; an event every 3 s."""
    times_s = np.arange(5000) / 250
    noise = np.random.default_rng(0).normal(size=5000)
    values = np.c_[np.sin(2 * np.pi * 5 * times_s), noise, np.zeros(5000), np.arange(5000) % 256]
    return Recording(
        name="test",
        channels=(Channel("c3..", scale_uv=1000), Channel("C4"), Channel("Cz"), Channel("Pz")),
        rate_hz=250,
        samples=ArraySamples(values, times_s + 50),
        events=tuple(
            Event("step", 50 + t, trial=1 + t // 6, error="error") for t in range(2, 18, 3)
        ),
    )


def test_epochs_are_in_microvolts_at_the_right_times_with_a_second_of_context(recording):
    epochs = cut_epochs([recording], "error", (0, 1), 100)
    assert epochs.layout.channels == ("C3", "C4")
    assert "Cz, Pz" in epochs.notes[0]
    np.testing.assert_allclose(epochs.times_s[[0, -1]], [-1, 0.99])
    np.testing.assert_allclose(
        epochs.data[0, 0], 1000 * np.sin(10 * np.pi * epochs.times_s), atol=10
    )
    assert epochs.groups.tolist() == [0, 0, 1, 1, 2, 2]


def test_nothing_is_read_beyond_the_resamplers_reach_after_an_epoch(recording):
    before = cut_epochs([recording], "error", (0, 1), 100).data[0]
    recording.samples.values[round(3.05 * 250) :, :2] *= 7
    np.testing.assert_array_equal(cut_epochs([recording], "error", (0, 1), 100).data[0], before)


def test_epochs_with_a_gap_a_nan_or_no_end_are_rejected_with_the_reason(recording):
    recording.samples.values[round(5.5 * 250), 1] = np.nan
    recording.samples.times_s[round(11.5 * 250) :] += 0.1
    late = replace(recording, events=(*recording.events, Event("step", 69.8, error="error")))
    epochs = cut_epochs([late], "error", (0, 1), 100)
    reasons = {event.time_s - 50: why for event, why in epochs.rejected}
    assert len(epochs) == 4
    assert "not numbers" in reasons[5]
    assert "missing" in reasons[11]
    assert "edge" in reasons[max(reasons)]


def test_unlabelled_codes_are_listed(recording):
    with pytest.raises(WorkbenchError, match="event codes are T1: give them labels"):
        choose_task([replace(recording, events=(Event("marker", text="T1"),))])


def test_working_ahead_on_a_fast_stream_changes_no_bit():
    times_s = np.arange(20_000) / 5000
    values = np.c_[np.sin(2 * np.pi * 9 * times_s), np.cos(2 * np.pi * 5 * times_s)]
    channels, samples = (Channel("C3"), Channel("C4")), ArraySamples(values, times_s)
    fast = Recording(name="", channels=channels, rate_hz=5000.0, samples=samples)
    layout = plan_layout([fast], (0.0, 1.0), 100.0)
    (early := Cutter(fast, layout)).work_ahead(10_000)
    epoch = Cutter(fast, layout).cut(10_000)
    np.testing.assert_array_equal(early.cut(10_000), epoch)
    np.testing.assert_allclose(epoch[0], np.sin(2 * np.pi * 9 * layout.times_s(200)), atol=0.02)
