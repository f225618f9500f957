"""Opening, importing and exporting, from wherever the user asks."""

from pathlib import Path

from PyQt6.QtWidgets import QWidget

from workbench.core.paths import natural
from workbench.formats.reading import recordings_among
from workbench.gui.file_dialogs import choose_files
from workbench.gui.state import AppState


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
