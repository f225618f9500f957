from itertools import pairwise

import numpy as np
import pytest

from workbench.dsp.resample import Resampler

RATES_HZ = [128, 160, 250, 256, 499.7, 512, 1000.012, 1200, 5000]


def resampled(signal, from_hz, n_outputs=300):
    def read(start, stop):
        return signal(np.arange(start, stop) / from_hz)[:, None]

    return Resampler(from_hz, 100).resample(read, 0, n_outputs)[:, 0]


@pytest.mark.parametrize("from_hz", RATES_HZ)
@pytest.mark.parametrize("tone_hz", [3, 12, 28])
def test_a_tone_keeps_its_amplitude_and_its_timing(from_hz, tone_hz):
    def tone(times_s):
        return np.sin(2 * np.pi * tone_hz * times_s)

    np.testing.assert_allclose(resampled(tone, from_hz), tone(np.arange(300) / 100), atol=0.02)


@pytest.mark.parametrize("from_hz", RATES_HZ[1:])
def test_what_would_alias_into_the_decoded_band_is_40_db_down(from_hz):
    for tone_hz in np.linspace(70, from_hz / 2, 12):
        output = resampled(lambda times_s, f=tone_hz: np.cos(2 * np.pi * f * times_s), from_hz)
        assert np.abs(output).max() < 10 ** (-40 / 20)


@pytest.mark.parametrize("from_hz", RATES_HZ)
def test_chunks_do_not_matter_and_no_output_waits_over_50_ms(from_hz):
    generator = np.random.default_rng(0)
    stream = generator.normal(size=(round(4 * from_hz), 3))
    resampler = Resampler(from_hz, 100)
    edges = [10, *np.unique(generator.integers(11, 300, 40)), 300]
    pieces = [resampler.resample(lambda a, b: stream[a:b], *span) for span in pairwise(edges)]
    whole = resampler.resample(lambda a, b: stream[a:b], 10, 300)
    np.testing.assert_allclose(np.concatenate(pieces), whole, atol=1e-12)
    for n_outputs in (50, 51, 77):
        needed = resampler.needs(0, n_outputs)[1]
        assert (needed - 1) / from_hz - (n_outputs - 1) / 100 <= 0.0501
        assert resampler.available(needed - 1) < n_outputs <= resampler.available(needed)


def test_a_large_offset_leaves_no_ripple():
    np.testing.assert_allclose(resampled(lambda t: t * 0 + 6e4, 256), 6e4, atol=1e-6)


def test_a_nan_spoils_only_its_neighbours():
    spoiled = np.isnan(resampled(lambda t: np.where(t == 1, np.nan, 0), 250))
    assert spoiled[100]
    assert spoiled.sum() <= 11
