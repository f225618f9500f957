"""Choosing a file to open."""

from pathlib import Path

from PyQt6.QtWidgets import QFileDialog, QWidget

from workbench.formats.reading import SUFFIXES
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


def open_file(parent: QWidget, state: AppState, path: Path | None = None) -> None:
    """Open a session or another tool's file into the viewers, asking which if none is given."""
    if path := path or choose_file(parent, "Open a recording"):
        state.open(path, then="results" if path.suffix.lower() == ".h5" else "signal")
