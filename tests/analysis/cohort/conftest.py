import mne
import numpy as np
import pytest

from workbench.core.montage import cap


def write_run(path, seed):
    """Twelve trials in which the channel opposite the hand is weaker."""
    names, labels = list(cap(8)), ["left", "right"] * 6
    values = np.random.default_rng(seed).normal(0, 1e-5, (8, 100 * (7 * len(labels) + 4)))
    onsets_s = 3 + 7 * np.arange(len(labels))
    for onset_s, label in zip(onsets_s, labels, strict=True):
        weak = names.index("C4" if label == "left" else "C3")
        values[weak, 100 * onset_s : 100 * onset_s + 400] *= 0.4
    raw = mne.io.RawArray(values, mne.create_info(names, 100.0, "eeg"), verbose="error")
    raw.set_annotations(mne.Annotations(onsets_s, 0, labels)).save(
        path, overwrite=True, verbose="error"
    )


@pytest.fixture
def make_cohort(tmp_path):
    """make_cohort(n_participants) -> a folder with two runs of each."""

    def make(n_participants):
        (folder := tmp_path / "cohort").mkdir()
        for who in range(1, n_participants + 1):
            for run in (1, 2):
                write_run(folder / f"sub-{who}_run-{run}_raw.fif", 10 * who + run)
        return folder

    make.write_run = write_run
    return make
