"""Linear classifiers: fitted by scikit-learn, kept as their weights."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression

from workbench.core.arrays import FloatArray, IntArray
from workbench.decoders.storable import storable


@storable
@dataclass(frozen=True)
class Linear:
    """``weights`` is (n_classes, n_features), or (1, n_features) for two classes."""

    weights: FloatArray
    bias: FloatArray

    def scores(self, features: FloatArray) -> FloatArray:
        return features @ self.weights.T + self.bias

    def proba(self, features: FloatArray) -> FloatArray:
        """(n_epochs, n_features) -> (n_epochs, n_classes)"""
        scores = self.scores(features)
        if scores.shape[1] == 1:
            scores = np.hstack([np.zeros_like(scores), scores])
        proba: FloatArray = softmax(scores, axis=1)
        return proba


def fit_lda(features: FloatArray, codes: IntArray) -> Linear:
    """Linear discriminant analysis with Ledoit-Wolf shrinkage and equal priors."""
    n_classes = int(codes.max()) + 1
    priors = np.full(n_classes, 1 / n_classes)
    lda = LinearDiscriminantAnalysis("lsqr", "auto", priors).fit(features, codes)
    return Linear(lda.coef_, lda.intercept_)


def fit_logistic(features: FloatArray, codes: IntArray, penalty: float = 1.0) -> Linear:
    """Ridge logistic regression with balanced class weights."""
    fitted = LogisticRegression(C=1 / penalty, class_weight="balanced", max_iter=2000)
    centre = features.mean(axis=0)  # the same optimum, reached in far fewer steps
    fitted.fit(features - centre, codes)
    return Linear(fitted.coef_, fitted.intercept_ - fitted.coef_ @ centre)


def logistic_out_of_fold(
    features: FloatArray, codes: IntArray, folds: Sequence[tuple[IntArray, IntArray]]
) -> FloatArray:
    """Each row's probabilities from a logistic regression on the other folds."""
    proba = np.zeros((len(codes), codes.max() + 1))
    for train, test in folds:
        proba[test] = fit_logistic(features[train], codes[train]).proba(features[test])
    return proba
