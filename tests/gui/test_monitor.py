from PyQt6.QtWidgets import QApplication, QDialog

from workbench.gui.screen.view import SceneView
from workbench.gui.widgets.monitor import MonitorPicker


def test_a_monitor_is_used_only_once_its_test_picture_is_confirmed(qtbot, monkeypatch):
    replies, pictures = [0, 1], []

    def reply(dialog):
        shown = QApplication.topLevelWidgets()
        pictures.extend(
            w.isFullScreen() for w in shown if isinstance(w, SceneView) and w.isVisible()
        )
        return replies.pop(0)

    monkeypatch.setattr(QDialog, "exec", reply)
    qtbot.addWidget(picker := MonitorPicker())
    assert picker.confirmed() is None
    assert picker.confirmed().full
    assert picker.confirmed().full
    assert pictures == [True, True]
