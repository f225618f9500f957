from dataclasses import replace

import h5py
import numpy as np
import pytest

from workbench.core.channels import Channel
from workbench.core.errors import WorkbenchError
from workbench.core.events import Event
from workbench.core.recording import ArraySamples, Recording
from workbench.store.models import load_model
from workbench.store.session import SessionInfo, next_part, read_session
from workbench.store.writer import write_session

VALUES = np.random.default_rng(0).normal(size=(500, 2)).astype(np.float32)
RECORDING = Recording(
    name="test",
    channels=(Channel("C3", scale_uv=10), Channel("EOG", "eog", bad=True)),
    rate_hz=100,
    samples=ArraySamples(VALUES, 7 + np.arange(500) / 100),
    events=(Event("cue", 9, 0.5, trial=1, imagery="left", text="José ✓"),),
)


@pytest.fixture
def path(tmp_path):
    write_session(tmp_path / "a.h5", RECORDING, SessionInfo(identity="one"), False)
    return tmp_path / "a.h5"


def test_a_session_reads_back_as_written_and_reaches_mne_in_volts(path):
    with read_session(path) as session:
        assert (session.channels, session.events) == (RECORDING.channels, RECORDING.events)
        raw = session.to_mne()
    np.testing.assert_allclose(raw.get_data().T, VALUES * [1e-5, 1e-6], rtol=1e-6)
    assert (raw.annotations.onset[0], raw.annotations.description[0]) == (2, "cue/left")


def test_parts_open_as_one_from_either_file_with_time_running_on(path):
    write_session(next_part(path), RECORDING, SessionInfo(previous="a.h5", identity="one"), False)
    for either in (path, next_part(path)):
        with read_session(either) as session:
            assert session.n_samples == 1000
            assert session.events[1].time_s == pytest.approx(session.time_at(700))
            assert session.time_at(500) > session.time_at(499) + 1
    path.unlink()
    with read_session(next_part(path)) as session:
        assert "not beside it" in session.notes[0]


def test_another_sessions_file_is_not_taken_for_a_part(path):
    write_session(next_part(path), replace(RECORDING, rate_hz=50), SessionInfo(), False)
    with read_session(path) as session:
        assert session.n_samples == 500


def test_newer_cut_off_and_mistaken_files_are_refused_by_name(path):
    with pytest.raises(WorkbenchError, match="a session, not a workbench model"):
        load_model(path)
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(WorkbenchError, match="version 99, from a newer"):
        read_session(path)
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(WorkbenchError, match=r"a\.h5 is damaged"):
        read_session(path)


@pytest.mark.parametrize("way", ["link", "storage", "virtual"])
def test_a_session_reads_no_other_file(path, way):
    other = str(path.with_name("other.h5"))
    with h5py.File(other, "w") as file:
        file["values"] = VALUES
    with h5py.File(path, "r+") as file:
        del file["samples"]
        if way == "link":
            file["samples"] = h5py.ExternalLink(other, "values")
        elif way == "storage":
            file.create_dataset("samples", (500, 2), "f4", external=[(other, 0, 4000)])
        else:
            layout = h5py.VirtualLayout((500, 2), "f4")
            layout[:] = h5py.VirtualSource(other, "values", (500, 2))
            file.create_virtual_dataset("samples", layout)
    with pytest.raises(WorkbenchError, match="'samples' is a link"):
        read_session(path)


@pytest.mark.parametrize("n_bytes", [0, 5000])
def test_a_damaged_part_does_not_keep_the_others_shut(path, n_bytes):
    later = next_part(path)
    write_session(later, RECORDING, SessionInfo(previous="a.h5", identity="one"), False)
    later.write_bytes(later.read_bytes()[:n_bytes])
    with read_session(path) as session:
        assert session.n_samples == 500
        assert "a.part2.h5 is damaged" in session.notes[0]
