import numpy as np
import pytest

from workbench import open_session
from workbench.analysis.timing import Timing, keep_timing, measure_timing
from workbench.live.runner import RunPlan
from workbench.live.virtual import run_virtual
from workbench.paradigms.timing import timing_check
from workbench.store.session import read_session
from workbench.store.timing import known_delay_s


@pytest.mark.parametrize("delay_ms", [0, 35, 120])
def test_a_planted_delay_is_measured(cli, delay_ms):
    found = cli("timing", "--fast", "--flashes", 5, "--delay-ms", delay_ms)
    assert found["passed"]
    assert found["delay_ms"] == pytest.approx(delay_ms, abs=2)


def test_only_a_real_pass_is_stored():
    steady, shaky = np.full(20, 0.03), np.tile([0.01, 0.05], 10)
    for timing in (Timing("A", 20, shaky, False), Timing("A", 40, steady, False)):
        assert timing.sentence().startswith("Failed")
        keep_timing(timing, "lsl:Amp", "DP-1")
    keep_timing(Timing("A", 20, steady, True), "lsl:Amp", "DP-1")
    assert known_delay_s("lsl:Amp", "DP-1") is None
    keep_timing(Timing("A", 20, steady, False), "lsl:Amp", "DP-1")
    assert (known_delay_s("lsl:Amp", "DP-1"), known_delay_s("lsl:Amp", "DP-2")) == (0.03, None)


def test_a_known_delay_moves_what_is_shown_and_is_recorded(tmp_path):
    stamps_s = []
    for delay_s in (None, 0.03):
        run_virtual(RunPlan(timing_check(5), screen_delay_s=delay_s), tmp_path / f"{delay_s}.h5")
        with read_session(tmp_path / f"{delay_s}.h5") as session:
            assert session.info.screen_delay_s == delay_s
            stamps_s.append([e.time_s for e in session.events if e.kind == "flash"])
    np.testing.assert_allclose(np.diff(stamps_s, axis=0), 0.03)


def test_steps_are_aligned_to_the_photodiode(simulate):
    path = simulate(simulation={"n_channels": 8, "screen_delay_s": 0.035})
    with read_session(path) as stamped, open_session(path) as aligned:
        assert measure_timing(stamped).delay_s == pytest.approx(0.035, abs=0.002)
        steps_s = [[e.time_s for e in s.events if e.kind == "step"] for s in (stamped, aligned)]
    np.testing.assert_allclose(np.diff(steps_s, axis=0), 0.035, atol=0.002)
