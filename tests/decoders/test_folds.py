import numpy as np
import pytest
from sklearn.model_selection import StratifiedGroupKFold

from workbench.decoders.folds import trial_folds


@pytest.mark.parametrize("seed", range(6))
def test_folds_are_scikit_learns(seed):
    generator = np.random.default_rng(seed)
    groups = np.sort(generator.integers(60, size=240))
    labels = generator.integers(2 + seed % 3, size=240)[groups if seed % 2 else slice(None)]
    expected = StratifiedGroupKFold(5, shuffle=True, random_state=seed).split(
        labels, labels, groups
    )
    found = trial_folds(labels, groups, seed=seed)
    assert [test.tolist() for _, test in found] == [test.tolist() for _, test in expected]
