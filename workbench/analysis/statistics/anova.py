"""Repeated-measures analysis of variance, and the Newman-Keuls tests that follow it."""

import warnings
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from workbench.core.arrays import FloatArray
from workbench.core.errors import WorkbenchError


@dataclass(frozen=True)
class Anova:
    """One effect. ``epsilon`` and ``p_gg`` are the Greenhouse-Geisser factor and its p-value."""

    effect: str
    n: int
    df1: int
    df2: int
    F: float
    p: float
    epsilon: float
    p_gg: float
    partial_eta2: float

    def __str__(self) -> str:
        return (
            f"F({self.df1}, {self.df2}) = {self.F:.2f}, ε = {self.epsilon:.2f}, "
            f"corrected p = {self.p_gg:.2g}, partial η² = {self.partial_eta2:.2f}"
        )


def _complete(values: ArrayLike) -> FloatArray:
    array = np.asarray(values, float)
    array = array[np.isfinite(array).all(axis=tuple(range(1, array.ndim)))]
    if min(array.shape) < 2:
        raise WorkbenchError(
            "An analysis of variance needs two participants with every value, and two levels of "
            f"each factor. There are {len(array)} such participants. Add more."
        )
    return np.asarray(array)


def _effects(values: ArrayLike, names: tuple[str, ...]) -> list[Anova]:
    import pandas as pd
    import pingouin

    array = _complete(values)
    n = len(array)
    # With two participants and three levels, Pingouin divides by zero. Counting each participant
    # twice leaves epsilon and the effect size as they are, and triples F and its error's freedom.
    array, tripled = (np.concatenate([array, array]), 3) if n == 2 else (array, 1)
    factors = ["first", "second"][: array.ndim - 1]
    places = np.indices(array.shape).reshape(array.ndim, -1)
    frame = pd.DataFrame(dict(zip(["who", *factors], places, strict=True)))
    frame["value"] = (array.ravel() - array.mean()) / (array.std() or 1)
    # Pingouin warns as it tests sphericity, which is not used here: we always correct.
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        table = pingouin.rm_anova(frame, "value", factors, "who", correction=False, effsize="np2")
    effects = []
    for name, row in zip(names, table.to_dict("records"), strict=True):
        df1, df2 = int(row["ddof1"]), int(row["ddof2"]) // tripled
        ratio = float(row.get("F", np.nan)) / tripled
        if not np.ptp(array.reshape(len(array), -1), axis=1).any():  # only rounding would be tested
            ratio = np.nan
        epsilon = float(row.get("eps", np.nan))
        p, p_gg = (float(stats.f.sf(ratio, e * df1, e * df2)) for e in (1, epsilon))
        size = float(row.get("np2", np.nan))
        effects.append(Anova(name, n, df1, df2, ratio, p, epsilon, p_gg, size))
    return effects


def one_way(values: ArrayLike, effect: str = "method") -> Anova:
    """(n_participants, n_levels). Participants who lack a value are left out."""
    return _effects(values, (effect,))[0]


def two_way(values: ArrayLike, first: str = "first", second: str = "second") -> list[Anova]:
    """(n_participants, n_first, n_second) -> both main effects, then their interaction"""
    return _effects(values, (first, second, f"{first} × {second}"))


def newman_keuls(values: ArrayLike) -> FloatArray:
    """(n_participants, n_levels) -> p-values, (n_levels, n_levels)

    The error term is that of the one-way analysis. The test steps down from the widest range of
    means, so no pair has a smaller p-value than a range that holds it.
    """
    array = _complete(values)
    n, k = array.shape
    means = array.mean(axis=0)
    residuals = array - means - array.mean(axis=1, keepdims=True) + array.mean()
    df = (n - 1) * (k - 1)
    error = np.sqrt((residuals**2).sum() / df / n)
    if error <= 1e-12 * np.abs(array).max():
        return np.full((k, k), np.nan)
    order = np.argsort(means, kind="stable")
    ranked, p_values = np.zeros((k, k)), np.ones((k, k))
    for low, high in sorted(combinations(range(k), 2), key=lambda pair: pair[0] - pair[1]):
        a, b = order[low], order[high]
        with warnings.catch_warnings():  # far out in the tail, the integral converges slowly
            warnings.simplefilter("ignore")
            own = stats.studentized_range.sf((means[b] - means[a]) / error, high - low + 1, df)
        ranked[low, high] = max(own, ranked[: low + 1, high:].max())
        p_values[a, b] = p_values[b, a] = ranked[low, high]
    return p_values
