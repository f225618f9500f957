import numpy as np
import pytest

from workbench.core.channels import Channel
from workbench.core.recording import ArraySamples, Recording
from workbench.dsp.traces import DisplayFilter, Traces, rasterise


def shown(values, rate_hz=500.0, shaping=None, span_s=4.0):
    samples = ArraySamples(values[:, None], np.arange(len(values)) / rate_hz)
    recording = Recording(name="", channels=(Channel("Cz"),), rate_hz=rate_hz, samples=samples)
    traces = Traces(recording, [0], span_s, shaping or DisplayFilter())
    while traces.slide_to(len(values)):
        pass
    return traces


def tone(rate_hz, n):
    return 20 * np.sin(2 * np.pi * 10 * np.arange(n) / rate_hz)


@pytest.mark.parametrize("rate_hz", [160.0, 5000.0])
def test_a_tone_keeps_its_power_in_the_spectrum(rate_hz):
    rates_hz, density = shown(tone(rate_hz, round(8 * rate_hz)), rate_hz).spectrum()
    assert rates_hz[density[0].argmax()] == 10
    assert density[0].sum() == pytest.approx(20**2 / 2, rel=0.03)


def test_a_nan_draws_a_gap_and_the_trace_goes_on():
    values = tone(500, 3000)
    values[2000:2050] = np.nan
    traces = shown(values)
    assert np.isnan(traces.values).sum() == 50
    inked = rasterise(traces, 400, 50, 100.0).any(axis=0)
    assert not inked[201:209].any()
    assert inked[212:].all()


def test_one_samples_spike_is_drawn_at_its_full_height():
    values = np.zeros(5000)
    values[3333] = 40
    image = rasterise(shown(values, shaping=DisplayFilter(0, 0), span_s=10), 200, 100, 100.0)
    assert np.nonzero(image.any(axis=1))[0].min() == pytest.approx(50 - 40, abs=1)


def test_only_the_newest_window_is_kept():
    traces = shown(np.arange(500_000.0), shaping=DisplayFilter(0, 0))
    np.testing.assert_array_equal(traces.values[0], np.arange(498_000, 500_000))
