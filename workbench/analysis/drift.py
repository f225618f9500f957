"""How the signal itself changed after calibration, whichever decoder reads it."""

from dataclasses import dataclass

import numpy as np

from workbench.core.arrays import BoolArray, FloatArray
from workbench.core.epochs import Epochs
from workbench.decoders.csp import covariances
from workbench.decoders.riemann import squared_distances, whitening
from workbench.dsp.filters import Band, bandpass

BANDS_HZ: dict[str, Band] = {"imagery": (7.0, 30.0), "error": (1.0, 30.0), "ssvep": (5.0, 45.0)}
_N_PARTS = 4
_MOST_BLOCKS = 24
_KEPT = 0.95
_RIDGE = 1e-4
# A channel stands out if it carries this much of the change, and this many times the usual share.
_LEAST_SHARE, _TIMES_USUAL = 0.15, 3.0


@dataclass(frozen=True)
class Drift:
    """``distances`` run from the calibration to each block, by phase and name.

    A calibration block's is from the other calibration blocks, so it shows what no drift looks
    like. A channel's ``share`` is that of the squared distance which goes if it is left out.
    """

    band_hz: Band
    distances: dict[str, dict[str, float]]
    channels: tuple[str, ...]
    shares: FloatArray
    power_change_db: FloatArray

    @property
    def usual_distance(self) -> float:
        return float(np.median(list(self.distances["calibration"].values())))

    @property
    def online_distance(self) -> float:
        return float(np.median(list(self.distances["online"].values())))

    @property
    def moved(self) -> bool:
        """Whether online blocks lie clearly further off than calibration blocks from each other."""
        return self.online_distance > 1.3 * self.usual_distance

    @property
    def culprits(self) -> list[str]:
        """The channels that carry far more of the change than the others, if there was one."""
        bar = max(_LEAST_SHARE, _TIMES_USUAL * float(np.median(self.shares)))
        order = np.argsort(-self.shares)
        return [self.channels[i] for i in order if self.shares[i] > bar and self.moved]


def blocks_of(epochs: Epochs) -> dict[str, BoolArray]:
    """Which epochs are in each block; with only one, in each quarter of the trials."""
    numbers = epochs.field("block")
    runs = np.cumsum(np.r_[0, numbers[1:] != numbers[:-1]])
    if 0 < runs[-1] < _MOST_BLOCKS:
        distinct = len(set(numbers)) == runs[-1] + 1
        names = numbers if distinct else runs + 1
        return {f"{names[runs == run][0]}": runs == run for run in range(runs[-1] + 1)}
    trials = np.unique(epochs.groups, return_inverse=True)[1]
    parts = trials * _N_PARTS // (trials.max() + 1)
    return {f"{part + 1}/{_N_PARTS}": parts == part for part in np.unique(parts)}


def band_covariances(epochs: Epochs) -> FloatArray:
    """In the task's band, on the reference as recorded: a common average would smear a fault."""
    span, band_hz = epochs.layout.span(epochs.data.shape[-1]), BANDS_HZ[epochs.task]
    pieces = np.array_split(epochs.data, -(-len(epochs) // 64))
    return np.concatenate(
        [
            covariances(bandpass(piece, epochs.layout.rate_hz, band_hz)[..., span])
            for piece in pieces
        ]
    )


def _typical(matrices: FloatArray) -> FloatArray:
    """The mean without the largest twentieth, which are mostly artefacts."""
    sizes = np.einsum("eii->e", matrices)
    return np.asarray(matrices[sizes <= np.quantile(sizes, _KEPT, method="higher")].mean(axis=0))


def measure_drift(earlier: Epochs, later: Epochs) -> Drift:
    before, after = band_covariances(earlier), band_covariances(later)
    reference, online = _typical(before), _typical(after)
    # Referenced or cleaned data have no variance along some axis, where no distance is defined.
    ridge = _RIDGE * np.median(np.diag(reference)) * np.eye(len(reference))

    def squared(one: FloatArray, two: FloatArray, without: int | None = None) -> float:
        kept = np.ix_(*[[i for i in range(len(one)) if i != without]] * 2)
        return float(
            squared_distances((two + ridge)[kept][None], whitening((one + ridge)[kept]))[0]
        )

    distances = {
        "calibration": {
            name: squared(_typical(before[~among]), _typical(before[among])) ** 0.5
            for name, among in blocks_of(earlier).items()
        },
        "online": {
            name: squared(reference, _typical(after[among])) ** 0.5
            for name, among in blocks_of(later).items()
        },
    }
    whole = max(squared(reference, online), 1e-12)
    left = [squared(reference, online, i) if len(ridge) > 1 else 0.0 for i in range(len(ridge))]
    return Drift(
        BANDS_HZ[earlier.task],
        distances,
        earlier.layout.channels,
        np.clip(1 - np.array(left) / whole, 0, 1),
        10 * np.log10(np.diag(online + ridge) / np.diag(reference + ridge)),
    )
