import numpy as np
import pytest

from workbench.analysis.erd import ErdBuilder, ErdSettings
from workbench.core.channels import Channel
from workbench.core.events import Event
from workbench.core.recording import ArraySamples, Recording


def test_halving_a_rhythms_amplitude_is_an_erd_of_75_percent():
    times_s, cues_s = np.arange(30_000) / 250, np.arange(5, 110, 10) + 0.013 * np.arange(11)
    imagining = ((times_s - cues_s[:, None] >= 0) & (times_s - cues_s[:, None] < 5)).any(axis=0)
    rhythm = 10 * np.sin(2 * np.pi * 11 * times_s)
    values = np.c_[rhythm * np.where(imagining, 0.5, 1), rhythm]
    recording = Recording(
        name="",
        channels=(Channel("C3"), Channel("C4")),
        rate_hz=250.0,
        samples=ArraySamples(values, times_s),
    )
    events = [Event("marker", time_s, imagery="right") for time_s in cues_s]
    erd = ErdBuilder(recording, ErdSettings()).build(events, ["C3"])
    right = erd.classes["right"]
    assert right.during == pytest.approx([-75, 0], abs=2)
    middle = (erd.map_times_s > 1) & (erd.map_times_s < 3)
    assert right.maps["C3"][erd.map_hz == 11][:, middle].mean() == pytest.approx(-75, abs=3)
