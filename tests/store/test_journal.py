import shutil

import numpy as np
import pytest

from workbench.core.channels import Channel
from workbench.core.errors import WorkbenchError
from workbench.core.events import Event
from workbench.core.recording import ArraySamples, Recording
from workbench.store import journal
from workbench.store.session import SessionInfo, read_session
from workbench.store.writer import SessionWriter

VALUES = np.arange(40_000, dtype=np.float32).reshape(-1, 2)
HEADER = Recording(
    name="",
    channels=(Channel("C3"), Channel("C4")),
    rate_hz=100,
    samples=ArraySamples(VALUES[:0], VALUES[:0, 0]),
)


def add_half(writer, half):
    rows = np.arange(10_000) + 10_000 * half
    writer.add_samples(VALUES[rows], rows / 100)
    writer.add_records([Event("marker", half, text=str(half))] * 40)
    writer.commit()


def test_a_crash_within_any_write_leaves_the_old_commit_or_the_new(tmp_path, monkeypatch):
    path, crashes, write_at = tmp_path / "live.h5", [], journal._write_at

    def write_in_halves(file, offset, data):
        for n_bytes in (len(data) // 2, len(data)):
            write_at(file, offset, data[:n_bytes])
            crashes.append(shutil.copy(path, tmp_path / f"{len(crashes)}.h5"))
            shutil.copy(journal.journal_path(path), journal.journal_path(crashes[-1]))

    with SessionWriter(path, HEADER, SessionInfo(), durable=False) as writer:
        add_half(writer, 0)
        with monkeypatch.context() as patch:
            patch.setattr(journal, "_write_at", write_in_halves)
            add_half(writer, 1)
    found = set()
    for crashed in crashes:
        with read_session(crashed) as session:
            n_samples = session.n_samples
            found.add((n_samples, len(session.events), session.complete))
            np.testing.assert_array_equal(session.samples.read(0, n_samples), VALUES[:n_samples])
    assert found == {(10_000, 40, False), (20_000, 80, False)}
    assert not list(tmp_path.glob("*.journal"))


def test_a_full_disk_keeps_the_last_commit(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    writer = SessionWriter(tmp_path / "a.h5", HEADER, SessionInfo())
    add_half(writer, 0)
    with monkeypatch.context() as patch:
        patch.setattr(journal, "_write_at", full)
        for attempt in (lambda: add_half(writer, 1), lambda: writer.close(True)):
            with pytest.raises(OSError, match="No space"):
                attempt()
    with read_session(tmp_path / "a.h5") as session:
        assert (session.n_samples, session.complete) == (10_000, False)


def test_a_file_being_recorded_is_neither_read_nor_replaced(tmp_path):
    with SessionWriter(tmp_path / "a.h5", HEADER, SessionInfo()):
        with pytest.raises(WorkbenchError, match="being recorded"):
            read_session(tmp_path / "a.h5")
        with pytest.raises(WorkbenchError, match="being recorded"):
            SessionWriter(tmp_path / "a.h5", HEADER, SessionInfo(), overwrite=True)


def test_a_crash_while_a_file_is_made_leaves_a_session_or_nothing(tmp_path, monkeypatch):
    (live := tmp_path / "live").mkdir()
    crashes, write_at = [], journal._write_at

    def write_and_crash(file, offset, data):
        write_at(file, offset, data)
        crashes.append(shutil.copytree(live, tmp_path / str(len(crashes))) / "a.h5")

    with monkeypatch.context() as patch:
        patch.setattr(journal, "_write_at", write_and_crash)
        writer = SessionWriter(live / "a.h5", HEADER, SessionInfo())
    writer.close(True)
    assert {path.exists() for path in crashes} == {False, True}
    for path in crashes:
        if not path.exists():  # what the crash left does not stand in the way
            SessionWriter(path, HEADER, SessionInfo()).close(False)
        with read_session(path) as session:
            assert (session.channels, session.complete) == (HEADER.channels, False)
        assert list(path.parent.iterdir()) == [path]


def test_of_two_writers_that_start_at_once_only_one_gets_the_name(tmp_path):
    with (
        journal.JournalledFile(tmp_path / "a.h5"),
        pytest.raises(WorkbenchError, match="taken by another program"),
    ):
        journal.JournalledFile(tmp_path / "a.h5")
    assert not list(tmp_path.iterdir())
