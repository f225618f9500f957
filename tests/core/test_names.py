import numpy as np
import pytest

from workbench.core.channels import (
    Channel,
    adjust_channels,
    guess_kind,
    match_channels,
    unique_names,
    unit_scale,
)
from workbench.core.errors import WorkbenchError
from workbench.core.montage import cap, flat_position, nearest, position, standard_name


@pytest.mark.parametrize(
    ("written", "standard"),
    [
        ("C3..", "C3"),
        ("EEG C3-Ref", "C3"),
        ("c3", "C3"),
        ("eeg:C3", "C3"),
        ("EEG.AF3", "AF3"),
        ("T3", "T7"),
        ("FP1", "Fp1"),
        ("C3-P3", "C3-P3"),
    ],
)
def test_names_as_people_write_them_find_their_electrode(written, standard):
    assert standard_name(written) == standard


def test_positions_have_the_right_hand_at_positive_x_and_cz_on_top():
    assert position("C3")[0] < 0 < position("C4")[0]
    np.testing.assert_allclose(flat_position("Cz"), 0, atol=1e-6)
    assert position("Trigger") is None


def test_a_neighbour_stands_in_but_not_the_far_side_of_the_head():
    assert nearest("Cz", ["O1", "FCz"]) == 1
    assert nearest("Fz", ["O1", "O2"]) is None


@pytest.mark.parametrize("n_channels", [2, 8, 20, 64, 256])
def test_a_cap_has_as_many_different_electrodes_as_asked(n_channels):
    assert len(set(cap(n_channels))) == n_channels


def test_missing_channels_are_named():
    channels = [Channel("c4."), Channel("EEG C3-Ref")]
    assert match_channels(["C3", "C4"], channels, "Amp") == [1, 0]
    with pytest.raises(WorkbenchError, match="needs the channels Pz, but 'Amp' has c4"):
        match_channels(["C3", "Pz"], channels, "Amp")


def test_units_and_kinds():
    units = ["microvolts", "µV", "V", "mV", "-6", "g"]
    assert [unit_scale(unit) for unit in units] == [1, 1, 1e6, 1e3, 1, None]
    names = ["VEOG", "Status", "Right AUX", "Cz"]
    assert [guess_kind(name, "EEG") for name in names] == ["eog", "stim", "misc", "eeg"]
    assert unique_names(["Cz", "", "Cz"]) == ["Cz", "Ch2", "Cz-3"]


def test_corrections_rescale_only_voltages():
    blank = [Channel("1"), Channel("2")]
    eeg, trigger = adjust_channels(blank, ["C3", "Trigger"], "V", bad=["c3"])
    assert (eeg.scale_uv, eeg.bad, trigger.scale_uv, trigger.kind) == (1e6, True, 1, "stim")
    with pytest.raises(WorkbenchError, match="1 names for 2 channels"):
        adjust_channels(blank, ["C3"])
