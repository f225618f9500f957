"""Where the user is in the window, and what the viewers show."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Literal

from PyQt6.QtCore import QObject

from workbench.core.errors import WorkbenchError, explain
from workbench.core.events import Event
from workbench.core.recording import Recording
from workbench.formats.reading import open_session
from workbench.gui.background import Background
from workbench.gui.signals import Signal
from workbench.store.library import Entry, scan
from workbench.store.preferences import load_preferences
from workbench.store.session import Session


class Viewing(QObject):
    """The viewers show ``view``: the open ``session`` if there is one, else the live stream."""

    view_changed = Signal()
    position_changed = Signal()
    library_changed = Signal()
    noticed = Signal(str)
    navigated = Signal(str)
    wizard_asked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.session: Session | None = None
        self.codes: Mapping[str, str] = {}
        self.position = 0
        self.library: list[Entry] = []
        self.live_events: list[Event] = []
        self._live: Recording | None = None
        self._opening, self._scanning = (Background(self, self.notify) for _ in range(2))
        self._refusal_shows = False

    def notify(self, text: str) -> None:
        """Tell the user, in the strip at the top of the window."""
        self._refusal_shows = False
        self.noticed.emit(text)

    def go_to(self, panel: str) -> None:
        self.navigated.emit(panel)

    def start_wizard(self, how: Entry | Literal["demo"] | None) -> None:
        """Go to the wizard: for a new session, a demonstration, or to resume one."""
        self.go_to("wizard")
        self.wizard_asked.emit(how)

    def attempt(self, action: Callable[[], object]) -> bool:
        """Do something that the user's input may not allow, and tell them if it does not.

        The next attempt takes that refusal down. Any other notice stays until it is dismissed.
        """
        if self._refusal_shows:
            self.notify("")
        try:
            action()
        except (WorkbenchError, OSError) as error:
            self.notify(explain(error))
            self._refusal_shows = True
            return False
        return True

    @property
    def view(self) -> Recording | None:
        return self.session or self._live

    @property
    def path(self) -> Path | None:
        """The open session's file."""
        return self.session.paths[0] if self.session else None

    @property
    def events(self) -> list[Event]:
        """The events so far: in a session, those up to the slider's ``position``."""
        if (session := self.session) is None:
            return list(self.live_events)
        if self.position >= session.n_samples:
            return list(session.events)
        until_s = session.time_at(self.position)
        return [event for event in session.events if event.time_s <= until_s]

    def open(self, path: Path, codes: Mapping[str, str] | None = None, then: str = "") -> None:
        """Open any readable file in the background, and then go to a panel."""

        def opened(session: Session) -> None:
            self.show_session(session, codes)
            if then:
                self.go_to(then)

        self._opening.run(lambda: open_session(path, codes), opened)

    def show_session(self, session: Session | None, codes: Mapping[str, str] | None = None) -> None:
        """View a session, or with None the live stream."""
        self.session, self.codes = session, codes or {}
        self.position = session.n_samples if session else 0
        if session and session.notes:
            self.notify(" ".join(session.notes))
        self.view_changed.emit()

    def seek(self, position: int) -> None:
        self.position = position
        self.position_changed.emit()

    def scan_library(self) -> None:
        def scanned(entries: list[Entry]) -> None:
            self.library = entries
            self.library_changed.emit()

        self._scanning.run(lambda: scan(load_preferences().library_folder), scanned)
