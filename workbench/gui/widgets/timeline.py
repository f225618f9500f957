"""Moving through a stored session."""

from PyQt6.QtCore import QElapsedTimer, Qt, QTimer
from PyQt6.QtGui import QHideEvent
from PyQt6.QtWidgets import QSlider, QWidget

from workbench.gui.state import AppState
from workbench.gui.widgets.basics import Choice, button, label, minutes, row

_FRAME_MS = 33


class Timeline(QWidget):
    """A slider over the open session, shared by all the viewers. It is hidden for a live stream."""

    def __init__(self, state: AppState) -> None:
        super().__init__()
        self._state = state
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName("Time in the session")
        self.slider.valueChanged.connect(self._moved)
        self.play_button = button("Play", lambda: self._play(not self._timer.isActive()))
        self._speed = Choice({f"{speed}×": speed for speed in (1, 5, 20, 100)})
        self._time = label(wrap=False)
        self._live_button = button("Back to live", lambda: state.show_session(None))
        self.setLayout(
            row(self.play_button, self._speed, (self.slider, 1), self._time, self._live_button)
        )
        self._timer, self._elapsed = QTimer(self), QElapsedTimer()
        self._timer.timeout.connect(self._advance)
        for signal in (state.view_changed, state.position_changed, state.live_changed):
            signal.connect(self._show)
        self.hide()
        QTimer.singleShot(0, self._show)

    def _show(self) -> None:
        session, position = self._state.session, self._state.position
        self.setVisible(session is not None)
        self._live_button.setVisible(self._state.connected)
        if session:
            self.slider.blockSignals(True)
            self.slider.setRange(0, session.n_samples)
            self.slider.setSingleStep(round(session.rate_hz))
            self.slider.setPageStep(round(10 * session.rate_hz))
            self.slider.setValue(position)
            self.slider.blockSignals(False)
            self._time.setText(
                f"{minutes(position / session.rate_hz)} of {minutes(session.duration_s)}"
            )

    def _moved(self, position: int) -> None:
        self._state.seek(position)

    def _play(self, playing: bool) -> None:
        self.play_button.setText("Pause" if playing else "Play")
        self._timer.stop()
        if playing:
            if self.slider.value() == self.slider.maximum():
                self._state.seek(0)
            self._elapsed.start()
            self._timer.start(_FRAME_MS)

    def _advance(self) -> None:
        if session := self._state.session:
            step = round(self._elapsed.restart() / 1000 * self._speed.value * session.rate_hz)
            self._state.seek(min(self._state.position + max(step, 1), session.n_samples))
        if not session or self._state.position == session.n_samples:
            self._play(False)

    def hideEvent(self, event: QHideEvent | None) -> None:
        self._play(False)
