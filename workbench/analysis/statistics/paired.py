"""Two measurements of the same participants."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from workbench.core.arrays import FloatArray
from workbench.core.errors import unknown_choice

CORRECTIONS = ("holm", "bonferroni", "none")
FEWEST_FOR_SIGNS = 6  # with fewer pairs, no test of signs or ranks can reach 0.05
_PERMUTATIONS = 20_000
_NAN = float("nan")


@dataclass(frozen=True)
class Paired:
    """The first measurement less the second. Tests are two-sided, and NaN where undefined.

    ``low`` to ``high`` is the 95% interval of the mean ``difference``.
    """

    n: int
    difference: float = _NAN
    low: float = _NAN
    high: float = _NAN
    t: float = _NAN
    t_p: float = _NAN
    wilcoxon_p: float = _NAN
    permutation_p: float = _NAN
    cohen_dz: float = _NAN
    rank_biserial: float = _NAN


def _differences(first: ArrayLike, second: ArrayLike) -> FloatArray:
    """Of the complete pairs, rounded so that 0.3 − 0.1 ties with 0.5 − 0.3 at any scale."""
    one, two = np.asarray(first, float), np.asarray(second, float)
    differences = (one - two)[np.isfinite(one) & np.isfinite(two)]
    largest = np.abs(differences).max(initial=0)
    return np.asarray(np.round(differences, 9 - int(np.log10(max(largest, 1e-200)))))


def wilcoxon_p(first: ArrayLike, second: ArrayLike) -> float:
    """Wilcoxon's signed-rank test, with the p-value of SciPy's default method."""
    differences = _differences(first, second)
    if len(differences) < 2:
        return _NAN
    if not differences.any():
        return 1.0
    if len(differences) > 13:
        return float(stats.wilcoxon(differences).pvalue)
    # With ties SciPy enumerates the signs too, but ranks each of them anew, which takes seconds.
    nonzero = differences[differences != 0]
    return _sign_flip_p(np.sign(nonzero) * stats.rankdata(np.abs(nonzero)))


def _sign_flip_p(values: FloatArray) -> float:
    """How often random signs give a sum this far from 0: exact up to 14 values, then sampled."""
    if len(values) < 2:
        return 1.0
    result = stats.permutation_test(
        (values,),
        np.sum,
        permutation_type="samples",
        vectorized=True,
        n_resamples=_PERMUTATIONS,
        batch=2000,
        rng=0,
    )
    return float(result.pvalue)


def paired(first: ArrayLike, second: ArrayLike) -> Paired:
    """Every paired test, on the participants who have both values."""
    differences = _differences(first, second)
    n = len(differences)
    if n < 2:
        return Paired(n, float(differences[0]) if n else _NAN)
    mean = float(differences.mean())
    nonzero = differences[differences != 0]
    ranks = stats.rankdata(np.abs(nonzero))
    ranked = {
        "wilcoxon_p": wilcoxon_p(first, second),
        "permutation_p": _sign_flip_p(differences),
        "rank_biserial": float(np.sign(nonzero) @ ranks / ranks.sum()) if len(nonzero) else 0.0,
    }
    if not np.ptp(differences):  # t would divide by zero
        return Paired(n, mean, mean, mean, t_p=_NAN if mean else 1.0, **ranked)
    test = stats.ttest_1samp(differences, 0)
    low, high = map(float, test.confidence_interval())
    size = mean / float(differences.std(ddof=1))
    t, p = float(test.statistic), float(test.pvalue)
    return Paired(n, mean, low, high, t, p, cohen_dz=size, **ranked)


def max_t_p(differences: FloatArray) -> FloatArray:
    """(n_participants, n_points) -> p-values that allow for all the points, by the largest t.

    A point at which anyone lacks a value, or all have the same, gets NaN.
    """
    values = differences[np.isfinite(differences).any(axis=1)]
    p_values = np.full(differences.shape[1], np.nan)
    if len(values) < 2 or not (tested := np.ptp(values, axis=0) > 0).any():
        return p_values
    from mne.stats import permutation_t_test

    p_values[tested] = permutation_t_test(values[:, tested], 5000, seed=0, verbose="error")[1]
    return p_values


def corrected(p_values: Sequence[float], method: str = "holm") -> list[float]:
    """The p-values of one family of tests, corrected for their number. NaN does not count."""
    from statsmodels.stats.multitest import multipletests

    if method not in CORRECTIONS:
        raise unknown_choice("correction", method, CORRECTIONS)
    values = np.array(p_values, float)
    known = np.isfinite(values)
    if method != "none" and known.any():
        values[known] = multipletests(values[known], method=method)[1]
    return [float(value) for value in values]


def mean_and_error(values: ArrayLike) -> tuple[float, float]:
    """The mean of the known values, and its standard error."""
    known = np.asarray(values, float).ravel()
    known = known[np.isfinite(known)]
    error = float(known.std(ddof=1) / np.sqrt(len(known))) if len(known) > 1 else _NAN
    return float(known.mean()) if len(known) else _NAN, error
