"""Choosing a file to open."""

from pathlib import Path

from PyQt6.QtWidgets import QFileDialog, QWidget

from workbench.core.paths import natural
from workbench.formats.reading import SUFFIXES, recordings_among
from workbench.gui.state import AppState
from workbench.store.preferences import load_preferences

RECORDINGS = f"Recordings ({' '.join(f'*{suffix}' for suffix in SUFFIXES)});;All files (*)"
MODELS = "Models (*.h5);;All files (*)"


def choose_files(
    parent: QWidget, title: str, kinds: str = RECORDINGS, folder: Path | None = None
) -> list[Path]:
    start = str(folder or load_preferences().library_folder)
    return [Path(name) for name in QFileDialog.getOpenFileNames(parent, title, start, kinds)[0]]


def choose_file(
    parent: QWidget, title: str, kinds: str = RECORDINGS, folder: Path | None = None
) -> Path | None:
    start = str(folder or load_preferences().library_folder)
    name, _ = QFileDialog.getOpenFileName(parent, title, start, kinds)
    return Path(name) if name else None


def open_file(parent: QWidget, state: AppState, *paths: Path) -> None:
    """Open a session, or import other tools' files as one. With no paths, ask for them."""
    chosen = sorted(paths or choose_files(parent, "Open or import"), key=lambda p: natural(str(p)))
    if sessions := [path for path in chosen if path.suffix.lower() == ".h5"]:
        state.open(sessions[0], then="results")
    elif chosen:
        from workbench.gui.importing.dialog import ImportDialog

        ImportDialog(parent, state, recordings_among(chosen)).open()


def export_open_session(parent: QWidget, state: AppState) -> None:
    from workbench.gui.importing.export import ExportDialog

    if state.session is None:
        state.notify("Open a session from the Library first; then it can be exported.")
    else:
        ExportDialog(parent, state.session, state.codes).open()
