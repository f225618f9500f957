import numpy as np
import pytest
from scipy.stats import binom, binomtest

from workbench.analysis.metrics import chance_limit, control
from workbench.core.events import Event


def trials(right, left, steps, n=30, timeouts=0):
    """Control from this many hits of n a side, with the paper's pace."""
    results = [("right", i < right) for i in range(n)] + [("left", i < left) for i in range(n)]
    ends = [
        Event("trial_end", step=steps, target=s, text="hit" if h else "miss") for s, h in results
    ]
    ends += [Event("trial_end", step=steps, target="left", text="timeout")] * timeouts
    return control(ends, 1.2, 5.0)


@pytest.mark.parametrize(
    ("right", "left", "steps", "itr"),
    [(30, 30, 3, 0.11628), (7, 30, 4, 0.01304), (10, 30, 3.43, 0.0209)],
)
def test_the_transfer_rate_is_the_papers(right, left, steps, itr):
    assert trials(right, left, steps).itr == pytest.approx(itr, rel=3e-3)


def test_a_time_out_counts_as_a_trial_and_as_neither_outcome():
    result = trials(10, 10, 3, n=10, timeouts=10)
    assert (result.hit_rate_by_side, result.misses) == ({"left": 0.5, "right": 1.0}, 0)
    assert result.itr * 8.6 == pytest.approx(0.75)


@pytest.mark.parametrize(("n", "limit"), [(136, 0.58), (60, 0.62)])
def test_the_chance_limit_of_balanced_classes(n, limit):
    assert chance_limit([n // 2] * 2) == pytest.approx(limit, abs=0.005)


@pytest.mark.parametrize("counts", [(200, 40), (60, 60, 60), (150, 50, 80, 60)])
def test_guessing_passes_the_chance_limit_about_one_time_in_40(counts):
    hits = np.random.default_rng(0).binomial(counts, 1 / len(counts), (20_000, len(counts)))
    assert 0.018 < np.mean((hits / counts).mean(axis=1) > chance_limit(counts)) < 0.04


@pytest.mark.parametrize("n", [1, 2, 3, 10, 30])
def test_control_is_above_chance_by_the_exact_binomial_test(n):
    for hits in range(n + 1):
        exact = binomtest(n + hits, 2 * n, alternative="greater").pvalue < 0.025
        assert trials(n, hits, 3, n, timeouts=5).above_chance == exact


@pytest.mark.parametrize(("value", "guess"), [(0, 0.5), (4, 0.25), (0.6, 0.6)])
def test_the_hits_needed_are_those_of_a_binomial_test_against_the_right_guess(value, guess):
    ends = [Event("trial_end", target=side, text="hit", value=value) for side in "ab" * 10]
    assert control(ends, 1, 1).hits_needed == binom.isf(0.025, 20, guess) + 1
    assert np.isnan(control(ends[:2], 1, 1).hits_needed)
