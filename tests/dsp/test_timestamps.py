import numpy as np
import pytest

from workbench.core.channels import Channel
from workbench.core.recording import ArraySamples, Recording
from workbench.dsp.timestamps import find_jumps, locate

REGULAR_S = 1000 + np.arange(2500) / 250
BURSTS_S = REGULAR_S[9::10].repeat(10)
NOISY_S = REGULAR_S + np.random.default_rng(0).uniform(0, 0.006, 2500)


@pytest.mark.parametrize("times_s", [REGULAR_S, BURSTS_S, NOISY_S, REGULAR_S * 1.0001])
def test_jitter_bursts_and_drift_are_no_jump(times_s):
    assert find_jumps(times_s, 250) == []


@pytest.mark.parametrize(
    ("times_s", "size_s"), [(REGULAR_S, 0.004), (REGULAR_S, -2), (BURSTS_S, 0.2), (NOISY_S, 0.05)]
)
def test_a_jump_is_found_where_it_was_planted(times_s, size_s):
    [(index, found_s)] = find_jumps(times_s + size_s * (np.arange(2500) >= 1200), 250)
    assert index == 1200
    assert found_s == pytest.approx(size_s, abs=0.04)


def test_events_are_placed_by_timestamps_and_not_by_count():
    times_s = np.arange(600_000) / 1000.012
    times_s[300_000:] += 5
    samples = ArraySamples(np.zeros((len(times_s), 1)), times_s)
    recording = Recording(name="", channels=(Channel("Cz"),), rate_hz=1000, samples=samples)
    for index in (0, 299_999, 300_001, 599_000):
        assert locate(recording, times_s[index]) == index


@pytest.mark.parametrize("burst", [12, 62, 125])
def test_bursts_stamped_on_arrival_are_no_jump_but_a_loss_among_them_is(burst):
    lateness_s = np.random.default_rng(0).uniform(0, 0.03, 40).repeat(burst)
    times_s = np.arange(len(lateness_s)) / 250 + lateness_s
    assert find_jumps(times_s, 250.0) == []
    times_s[20 * burst :] += 0.2
    assert [index for index, _ in find_jumps(times_s, 250.0)] == [20 * burst]
