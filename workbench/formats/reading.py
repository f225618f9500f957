"""Opening any file that the workbench can read."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from workbench.core.errors import WorkbenchError, listed
from workbench.core.recording import check_codes
from workbench.store.session import Session, SessionInfo, join, read_session

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
SUFFIXES = (".h5", ".edf", ".fif", ".fif.gz")


def open_session(path: str | Path, events: Mapping[str, str] | None = None) -> Session:
    """Open a session, or another tool's recording as if it were one.

    ``events`` gives the file's event codes our labels, as in ``{"T1": "left", "T2": "right"}``.
    Samples are read from the file when they are needed.
    """
    return open_sessions([path], events)[0]


def open_sessions(
    paths: Sequence[str | Path], events: Mapping[str, str] | None = None
) -> list[Session]:
    """Open several files. Each code in ``events`` must occur in at least one of them."""
    sessions = [_open(Path(path)) for path in paths]
    check_codes(events or {}, sessions)
    return [session.labelled(events or {}) for session in sessions]


def join_files(sessions: Sequence[Session]) -> Session:
    """Other tools' files as one session, each file a block."""
    numbered = [
        replace(each, events=tuple(replace(e, block=e.block or number) for e in each.events))
        for number, each in enumerate(sessions, 1)
    ]
    source = f"import:{listed((session.name for session in sessions), 1000)}"
    return replace(join(numbered), info=SessionInfo(source=source))


def _open(path: Path) -> Session:
    if not path.is_file():
        raise WorkbenchError(f"There is no file {path}. Check the name and the folder.")
    with path.open("rb") as file:
        head = file.read(8)
    if not head:
        raise WorkbenchError(f"{path.name} is empty. Check that it was copied whole.")
    name = path.name.lower()
    if name.endswith((".h5", ".hdf5")) or head == _HDF5_SIGNATURE:
        return read_session(path)
    if not name.endswith(SUFFIXES):
        raise WorkbenchError(
            f"{path.name} is not a kind of recording that the workbench reads. "
            f"It reads {listed(SUFFIXES, 30)}."
        )
    from workbench.formats.through_mne import read_with_mne

    return Session.of(read_with_mne(path), paths=(path,), info=SessionInfo(created=""))
