import numpy as np
import pytest

from workbench.dsp.quality import assess, unit_advice

RATE_HZ = 250.0
TIMES_S = np.arange(1000) / RATE_HZ
NOISE = np.random.default_rng(0).standard_normal(1000)
EEG = 10 * np.sin(2 * np.pi * 10 * TIMES_S) + 4 * NOISE
BLINK = 200 * np.exp(-(((TIMES_S - 2) / 0.1) ** 2))


@pytest.mark.parametrize(
    ("signal", "status"),
    [
        (EEG, "good"),
        (EEG + 50_000 + 300 * TIMES_S, "good"),
        (0 * EEG, "flat"),
        (np.where(TIMES_S == 1, np.nan, EEG), "flat"),
        (EEG + 60 * np.sin(2 * np.pi * 50 * TIMES_S), "mains"),
        (EEG + 60 * np.sin(2 * np.pi * 60 * TIMES_S), "mains"),
        (EEG + 70 * NOISE, "noisy"),
        (np.clip(100 * EEG, -800, 800), "clipping"),
        (EEG + BLINK, "blinks"),
        (np.arange(1000.0) % 256, "not EEG"),
    ],
)
def test_each_fault_gets_its_name(signal, status):
    assert assess(signal[:, None], RATE_HZ, ["Fp1"])[0].status == status


@pytest.mark.parametrize(("factor", "word"), [(1e-6, "small"), (1e6, "large")])
def test_a_wrong_unit_is_noticed(factor, word):
    assert not unit_advice(assess(EEG[:, None], RATE_HZ, ["Cz"]))
    assert word in unit_advice(assess(factor * EEG[:, None], RATE_HZ, ["Cz"]))
