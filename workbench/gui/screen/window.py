"""The window that the participant looks at. It lives in the runner's process."""

import time
from dataclasses import dataclass

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QCloseEvent, QGuiApplication, QKeyEvent, QScreen
from PyQt6.QtWidgets import QApplication, QWidget

from workbench.core.errors import unknown_choice
from workbench.gui.screen.view import SceneView
from workbench.paradigms.scene import Scene
from workbench.sources.lsl import clock

TITLE = "Participant's screen"
_KEYS: dict[int, str] = {
    Qt.Key.Key_Escape: "escape",
    Qt.Key.Key_Return: "enter",
    Qt.Key.Key_Enter: "enter",
    Qt.Key.Key_Left: "left",
    Qt.Key.Key_Right: "right",
    Qt.Key.Key_Backspace: "backspace",
}


@dataclass(frozen=True)
class ScreenChoice:
    """Which monitor, by Qt's name for it, and whether to fill it. Calling it opens the screen."""

    monitor: str = ""
    full: bool = True

    def __call__(self) -> "ParticipantScreen":
        return ParticipantScreen(self)

    def find(self) -> QScreen:
        """The chosen monitor; by default the last, which is usually the second one."""
        screens = {screen.name(): screen for screen in QGuiApplication.screens()}
        if self.monitor and self.monitor not in screens:
            raise unknown_choice("monitor", self.monitor, screens)
        return screens[self.monitor] if self.monitor else QGuiApplication.screens()[-1]

    def place(self, window: QWidget) -> None:
        screen = self.find()
        area = screen.geometry()
        window.setScreen(screen)
        if self.full:
            window.setGeometry(area)
            window.setCursor(Qt.CursorShape.BlankCursor)
            window.showFullScreen()
        else:
            window.setGeometry(area.right() - 520, area.bottom() - 370, 500, 320)
            window.show()
        window.activateWindow()


class _Window(SceneView):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle(TITLE)
        self.pressed: list[str] = []

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event and (key := _KEYS.get(event.key(), event.text())) and key.isprintable():
            self.pressed.append(key)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        self.pressed.append("escape")


class ParticipantScreen:
    def __init__(self, choice: ScreenChoice) -> None:
        self._application = QApplication.instance() or QApplication([])
        self._window = _Window()
        choice.place(self._window)
        handle, deadline = self._window.windowHandle(), time.monotonic() + 3
        while handle and not handle.isExposed() and time.monotonic() < deadline:
            self._application.processEvents()
            time.sleep(0.01)

    def show(self, scene: Scene) -> float:
        self._window.scene = scene
        self._window.repaint()
        return clock()

    def keys(self) -> list[str]:
        self._application.processEvents()
        pressed, self._window.pressed = self._window.pressed, []
        return pressed

    def close(self) -> None:
        self._window.close()
