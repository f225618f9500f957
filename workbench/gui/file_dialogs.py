"""Asking which file to read, and where to write one."""

from collections.abc import Mapping
from pathlib import Path

from PyQt6.QtWidgets import QFileDialog, QWidget

from workbench.formats.reading import SUFFIXES
from workbench.gui.widgets.basics import confirm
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


def choose_output(
    parent: QWidget, title: str, suggested: Path | str, kinds: Mapping[str, str]
) -> Path | None:
    """Where to write one of the ``kinds``, which map their names to their suffixes.

    The user has agreed to replace whatever is there.
    """
    filters = {f"{name} (*{suffix})": suffix for name, suffix in kinds.items()}
    typed, chosen = QFileDialog.getSaveFileName(parent, title, str(suggested), ";;".join(filters))
    if not typed or Path(typed).suffix.lower() in kinds.values():
        return Path(typed) if typed else None
    # The dialog has asked about replacing only the name as it was typed.
    path = Path(typed + filters.get(chosen, next(iter(kinds.values()))))
    agreed = not path.exists() or confirm(parent, f"Replace {path.name}?", "", "Replace")
    return path if agreed else None


def choose_report(parent: QWidget, name: str) -> Path | None:
    kinds = {"PDF document": ".pdf", "Web page": ".html"}
    return choose_output(parent, "Save the report", name, kinds)
