"""Yes-or-no outcomes of the same participants, such as whether each gained control."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from statsmodels.stats import contingency_tables


@dataclass(frozen=True)
class CochranQ:
    Q: float
    df: int
    p: float

    def __str__(self) -> str:
        return f"Q({self.df}) = {self.Q:.2f}, p = {self.p:.2g}"


def cochran_q(outcomes: ArrayLike) -> CochranQ:
    """Whether the share of successes differs between the columns of (n_participants, n_methods)."""
    table = np.asarray(outcomes, bool)
    df = table.shape[1] - 1
    if (table == table[:, :1]).all():
        return CochranQ(0.0, df, 1.0)
    result = contingency_tables.cochrans_q(table.astype(int))
    return CochranQ(float(result.statistic), df, float(result.pvalue))


def mcnemar_p(first: ArrayLike, second: ArrayLike) -> float:
    """McNemar's exact test, two-sided."""
    cells = 2 * np.asarray(first, bool) + np.asarray(second, bool)
    counts = np.bincount(cells, minlength=4).reshape(2, 2)
    return float(contingency_tables.mcnemar(counts, exact=True).pvalue)
