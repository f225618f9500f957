"""A widget that shows a scene."""

from PyQt6.QtGui import QPainter, QPaintEvent
from PyQt6.QtWidgets import QWidget

from workbench.gui.screen.painting import paint_scene
from workbench.paradigms.scene import Scene


class SceneView(QWidget):
    """The console's mirror of the participant's screen, and its test picture."""

    def __init__(self, scene: Scene | None = None) -> None:
        super().__init__()
        self.scene = scene or Scene()
        self.setMinimumSize(240, 150)

    def set_scene(self, scene: Scene) -> None:
        self.scene = scene
        self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            paint_scene(painter, self.scene, self.size())
