"""The participant's keys, passed on to their screen while the console has the focus."""

from functools import partial

from PyQt6.QtGui import QShortcut
from PyQt6.QtWidgets import QWidget

from workbench.gui.state import AppState
from workbench.live import messages as m

# Qt's name for each key, and the prompt's.
_NAMES = {"Space": " ", "Return": "enter", "Enter": "enter", "Left": "left", "Right": "right"}
_NAMES |= {digit: digit for digit in "1234567890"}
_WANTED = {"continue": ["Space"], "rating": list(_NAMES)}


class ParticipantKeys:
    """Keyboards on one computer share the focus, and any click in the console takes it.

    A key is passed on only while a question waits for it. A text field keeps what is typed in it.
    """

    def __init__(self, window: QWidget, state: AppState) -> None:
        self._state = state
        self._shortcuts = {key: QShortcut(key, window) for key in _NAMES}
        for key, shortcut in self._shortcuts.items():
            shortcut.setAutoRepeat(False)
            shortcut.activated.connect(partial(state.command, m.Command("key", _NAMES[key])))
        state.live_changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        progress = self._state.progress
        question = progress.question if progress and progress.state == "asking" else None
        wanted = _WANTED.get(question.answer, []) if question else []
        for key, shortcut in self._shortcuts.items():
            shortcut.setEnabled(key in wanted)
