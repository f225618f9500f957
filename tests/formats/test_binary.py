import edfio
import mne
import numpy as np
import pytest
from scipy.io import savemat

from workbench import WorkbenchError, open_session
from workbench.dsp.timestamps import event_samples, recording_jumps


def test_bci2000_gains_names_and_states_across_bytes(tmp_path, bci2000, values):
    (tmp_path / "a.dat").write_bytes(bci2000)
    session = open_session(tmp_path / "a.dat")
    np.testing.assert_allclose(session.read_uv(0, 600), values[:, :2], atol=0.251)
    assert [channel.name for channel in session.channels] == ["C3", "EEG C4"]
    assert [(event.text, event.time_s) for event in session.events] == [("300", 100 / 256)]


def test_xdf_smooths_samples_but_neither_markers_nor_gaps(tmp_path, xdf, values):
    true_s = 50 + np.arange(600) / 100 + 0.5 * (np.arange(600) >= 300)
    stamps_s = true_s + np.random.default_rng(0).uniform(-0.004, 0.004, 600) * 2
    markers = ("Cues", "Markers", 1, [51.0, 51.37, 55.0], ["left", "right", "left"])
    (tmp_path / "a.xdf").write_bytes(xdf(markers, ("Amp", "EEG", 100, stamps_s, values)))
    session = open_session(tmp_path / "a.xdf")
    np.testing.assert_allclose(session.samples.times(0, 600), true_s, atol=0.002)
    assert [event.time_s for event in session.events] == markers[3]
    assert event_samples(session) == [100, 137, 450]


def test_xdf_with_two_amplifiers_asks_which(tmp_path, xdf, values):
    streams = [
        (name, "EEG", 100, np.arange(600) / 100, values * n) for n, name in enumerate("AB", 1)
    ]
    (tmp_path / "a.xdf").write_bytes(xdf(*streams))
    with pytest.raises(WorkbenchError, match=r"A, B\. Choose one with --stream"):
        open_session(tmp_path / "a.xdf")
    np.testing.assert_array_equal(
        open_session(tmp_path / "a.xdf", stream="B").read_uv(0, 600), values * 2
    )


def write_edf(path, values, units):
    signals = [
        edfio.EdfSignal(values[:, i], 100, label=name, physical_dimension=unit)
        for i, (name, unit) in enumerate(units.items())
    ]
    edfio.Edf(signals, annotations=[edfio.EdfAnnotation(1.5, None, "T1")]).write(path)
    return path


def test_edf_units_that_mne_would_take_for_volts(tmp_path, values):
    units = {"C3": "uv", "C4": "mV", "Cz": "", "SpO2": "%"}
    session = open_session(write_edf(tmp_path / "a.edf", values, units), {"T1": "left"})
    np.testing.assert_allclose(session.read_uv(0, 600) / [1, 1000, 1, 1], values[:, :4], atol=0.01)
    assert [channel.kind for channel in session.channels] == ["eeg", "eeg", "eeg", "misc"]
    assert (session.events[0].imagery, session.events[0].time_s) == ("left", 1.5)


def test_edf_with_a_pause_keeps_events_on_their_samples(tmp_path, values):
    content = write_edf(tmp_path / "a.edf", values, {"C3": "uV"}).read_bytes()
    for old, new in [(b"EDF+C", b"EDF+D"), (b"+5\x14", b"+9\x14"), (b"+1.5\x14", b"+9.5\x14")]:
        content = content.replace(old, new)
    (tmp_path / "a.edf").write_bytes(content)
    session = open_session(tmp_path / "a.edf")
    assert (event_samples(session), recording_jumps(session)) == ([550], [(500, pytest.approx(4))])


def test_a_cut_off_edf_gives_what_it_has_and_says_so(tmp_path, values):
    path = write_edf(tmp_path / "a.edf", values, {"C3": "uV"})
    path.write_bytes(path.read_bytes()[:-300])
    session = open_session(path)
    assert (session.n_samples, session.notes) == (
        400,
        ("a.edf is cut off: it has 4 of 6 records.",),
    )


def test_fif_triggers_count_from_the_first_sample_that_was_kept(tmp_path, values):
    data = np.c_[values[:, :2] * 1e-6, np.arange(600) == 250].T
    info = mne.create_info(["C3", "C4", "STI 014"], 100, ["eeg", "eeg", "stim"])
    mne.io.RawArray(data, info, first_samp=1000).save(tmp_path / "a_raw.fif")
    mne.write_events(tmp_path / "a-eve.fif", np.array([[1400, 0, 3]]))
    session = open_session(tmp_path / "a_raw.fif")
    assert [(event.text, event.time_s) for event in session.events] == [("1", 2.5), ("3", 4)]
    np.testing.assert_allclose(session.read_uv(0, 600, [0, 1]), values[:, :2], rtol=1e-6)


def test_epoched_eeglab(tmp_path, values):
    kinds = ["error", "correct", "error"]
    eeg = {
        "data": values[:, :2].reshape(3, 200, 2).T.astype("f4"),
        "chanlocs": np.rec.fromarrays([["Cz", "Pz"]], names="labels"),
        "event": np.rec.fromarrays([kinds, [21, 221, 421], [1, 2, 3]], names="type,latency,epoch"),
        "epoch": np.rec.fromarrays(
            [[1, 2, 3], kinds, [0] * 3], names="event,eventtype,eventlatency"
        ),
    }
    shape = {"nbchan": 2, "trials": 3, "pnts": 200, "srate": 100.0, "xmin": -0.2, "xmax": 1.79}
    savemat(tmp_path / "a.set", {"EEG": eeg | shape})
    epochs = open_session(tmp_path / "a.set").epochs(window_s=(0, 1))
    assert epochs.labels.tolist() == kinds
    np.testing.assert_allclose(epochs.data[1, 0], values[200:320, 0], rtol=1e-6)
