from dataclasses import replace

import mne
import mne_bids
import numpy as np
import pytest

from workbench import WorkbenchError, open_session
from workbench.core.channels import Channel
from workbench.core.events import Event
from workbench.core.recording import ArraySamples
from workbench.dsp.timestamps import event_samples
from workbench.formats.export.writing import export_session
from workbench.store.session import Session, SessionInfo

NAMES = {
    "edf": "a.edf",
    "bdf": "a.bdf",
    "brainvision": "a.vhdr",
    "fif": "a_raw.fif",
    "bids": "set",
    "csv": "a.csv",
}
EXPECTED = [(3, "step/left/error"), (290, "é, =1"), (1009, "rest")]


def make(n_samples=1013, rate_hz=250.0):
    values = np.random.default_rng(0).normal(0, 20, (n_samples, 3))
    times_s = 777 + np.arange(n_samples) / rate_hz
    events = (
        Event("step", times_s[3], 1.2, imagery="left", error="error"),
        Event("marker", times_s[290], text="é, =1"),
        Event("rest", times_s[1009], 5, text="Dr Jane Roe"),
    )
    return Session(
        name="Jane Roe.h5",
        channels=(Channel("C3"), Channel("VEOG", "eog"), Channel("Photodiode", "misc")),
        rate_hz=rate_hz,
        samples=ArraySamples(values, times_s),
        events=events,
        info=SessionInfo("Jane Roe", created="2031-05-06"),
    )


@pytest.mark.parametrize(("n_samples", "rate_hz"), [(1013, 250.0), (1024, 256.0), (1200, 1200.0)])
@pytest.mark.parametrize("form", list(NAMES)[:-1])
def test_mne_reads_back_the_same_samples_and_events(tmp_path, form, n_samples, rate_hz):
    session = make(n_samples, rate_hz)
    [path, *_], _ = export_session(session, form, tmp_path / NAMES[form])
    if form == "bids":
        raw = mne_bids.read_raw_bids(mne_bids.get_bids_path_from_fname(path), verbose="error")
    else:
        raw = mne.io.read_raw(path, verbose="error")
    assert raw.info["sfreq"] == pytest.approx(rate_hz, rel=1e-7)
    tolerance_uv = 0.002 if form == "edf" else 2e-5
    np.testing.assert_allclose(
        raw.get_data().T * [1e6, 1e6, 1], session.samples.values, atol=tolerance_uv
    )
    marks = [
        (round(a["onset"] * rate_hz), a["description"].removeprefix("Comment/"))
        for a in raw.annotations
    ]
    assert marks == EXPECTED


@pytest.mark.parametrize("form", NAMES)
def test_an_export_imports_again_names_nobody_and_is_not_replaced_unasked(tmp_path, form):
    session = make()
    export_session(session, form, tmp_path / NAMES[form])
    again = open_session(tmp_path / NAMES[form])
    np.testing.assert_allclose(
        again.read_uv(0, again.n_samples), session.samples.values, atol=0.002
    )
    assert list(zip(event_samples(again), (e.text for e in again.events), strict=True)) == EXPECTED
    for path in filter(lambda path: path.is_file(), tmp_path.rglob("*")):
        assert not any(
            word in path.read_bytes() + bytes(path.name, "utf-8") for word in (b"Jane", b"2031-05")
        )
    with pytest.raises(WorkbenchError, match="already exists"):
        export_session(session, form, tmp_path / NAMES[form])


def test_edf_marks_what_it_had_to_invent(tmp_path):
    session = make(1013, 256.0)
    session.samples.values[500:510, 0] = np.nan
    _, notes = export_session(replace(session, events=()), "edf", tmp_path / "a.edf")
    marks = {
        event.text: round(event.time_s * 256) for event in open_session(tmp_path / "a.edf").events
    }
    assert (marks, len(notes)) == ({"BAD_missing": 500, "BAD_ACQ_SKIP": 1013}, 2)


def test_the_command_exports_a_whole_session(simulate, cli, tmp_path):
    [path] = cli("export", simulate(), "--to", "edf", "--out", tmp_path / "a.edf")["files"]
    before, after = cli("info", simulate()), cli("info", path)
    assert (after["n_samples"], after["n_events"]) == (before["n_samples"], before["n_events"])
