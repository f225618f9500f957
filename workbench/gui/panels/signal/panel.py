"""The signal viewer."""

import numpy as np
from PyQt6.QtCore import QElapsedTimer, Qt, QTimer
from PyQt6.QtGui import QHideEvent, QShowEvent

from workbench.core.montage import standard_name
from workbench.dsp.traces import DisplayFilter, Traces
from workbench.gui.panel import ViewPanel
from workbench.gui.panels.signal.traces import TraceChart
from workbench.gui.state import AppState
from workbench.gui.widgets.basics import Choice, button, checkbox, column, row
from workbench.gui.widgets.channel_button import ChannelButton
from workbench.gui.widgets.chart import Chart
from workbench.gui.widgets.timeline import Timeline

_FRAME_MS = 16
_SPECTRUM_MS = 1000
_HIDDEN_KINDS = ("trial_end", "block_done")


def _hertz(*rates_hz: float) -> dict[str, float]:
    return {"off": 0.0, **{f"{rate_hz:g} Hz": float(rate_hz) for rate_hz in rates_hz}}


class SignalPanel(ViewPanel):
    def __init__(self, state: AppState) -> None:
        super().__init__(
            state, "The traces of a live source or an open session appear here.", live=True
        )
        self.channels = ChannelButton(self._restart)
        scales = {f"{size} µV": float(size) for size in (20, 50, 100, 200, 500, 1000, 10_000)}
        self.scale = Choice(scales, 100.0, self._redraw)
        self.span = Choice({f"{s} s": float(s) for s in (2, 5, 10, 20, 30)}, 10.0, self._restart)
        self.high_pass = Choice(_hertz(0.1, 0.5, 1, 4, 8), 1.0, self._restart)
        self.low_pass = Choice(_hertz(10, 13, 30, 40, 100), 40.0, self._restart)
        self.notch = Choice(_hertz(50, 60), 0.0, self._restart)
        self.freeze_button = button("Freeze", self._redraw)
        self.freeze_button.setCheckable(True)
        self.chart = TraceChart()
        self.spectrum = Chart("Spectrum", "Frequency (Hz)", "Power (dB re 1 µV²/Hz)")
        self.show_spectrum = checkbox("Spectrum", True, self._redraw)
        self.set_content(
            column(
                row(
                    *("Channels", self.channels, "Scale", self.scale, "Span", self.span),
                    *("From", self.high_pass, "to", self.low_pass, "Notch", self.notch),
                    *(self.show_spectrum, None, self.freeze_button),
                ),
                (row((self.chart, 3), (self.spectrum, 1)), 1),
                Timeline(state),
            )
        )
        self._timer, self._spectrum_age = QTimer(self), QElapsedTimer()
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._frame)
        self._spectrum_due = True
        self._spectrum_age.start()

    def showEvent(self, event: QShowEvent | None) -> None:
        super().showEvent(event)
        self._timer.start(_FRAME_MS)

    def hideEvent(self, event: QHideEvent | None) -> None:
        self._timer.stop()

    def reload(self) -> None:
        assert self.state.view is not None
        channels = self.state.view.channels
        eeg = [channel.name for channel in channels if channel.kind == "eeg"]
        names = [channel.name for channel in channels]
        self.channels.offer(names, eeg or names)
        self.freeze_button.setChecked(False)
        self.freeze_button.setVisible(self.state.session is None)
        self._restart()

    def _restart(self) -> None:
        view, canvas, chosen = self.state.view, self.chart.canvas, self.channels.chosen()
        canvas.traces = None
        if view and chosen and view.n_samples:
            picks = [index for index, channel in enumerate(view.channels) if channel.name in chosen]
            shaping = DisplayFilter(self.high_pass.value, self.low_pass.value, self.notch.value)
            canvas.traces = Traces(view, picks, self.span.value, shaping)
            canvas.names = [standard_name(name) for name in chosen]
            self.freeze_button.setChecked(False)
        self._redraw()

    def _redraw(self) -> None:
        canvas = self.chart.canvas
        canvas.row_uv = self.scale.value
        frozen = " Frozen; any recording goes on." * self.freeze_button.isChecked()
        self.chart.caption.setText(
            f"n = {len(canvas.names)} channels, {self.scale.value:g} µV apart. Filters change "
            f"only this view.{frozen}"
            if canvas.traces
            else "Tick some channels."
        )
        self.spectrum.setVisible(self.show_spectrum.isChecked())
        self._spectrum_due = True
        canvas.update()

    def _frame(self) -> None:
        state, canvas = self.state, self.chart.canvas
        traces = canvas.traces
        if traces is None or traces.recording is not state.view:
            return
        if not self.freeze_button.isChecked():
            # A session's first screen is full, as its last is.
            full = round(self.span.value * traces.recording.rate_hz)
            stop = max(state.position, full) if state.session else traces.recording.n_samples
            try:
                moved = traces.slide_to(min(stop, traces.recording.n_samples))
            except LookupError:  # the live buffer has moved on, or gone
                return
            if moved:
                events = state.session.events if state.session else state.live_events[-200:]
                canvas.events = [event for event in events if event.kind not in _HIDDEN_KINDS]
                self._spectrum_due = True
                canvas.update()
        if (
            self._spectrum_due
            and self.spectrum.isVisible()
            and self._spectrum_age.hasExpired(_SPECTRUM_MS)
        ):
            self._draw_spectrum(traces)

    def _draw_spectrum(self, traces: Traces) -> None:
        self._spectrum_due = False
        self._spectrum_age.restart()
        self.spectrum.clear(f"Mean ± SD, n = {len(traces.values)} channels")
        if found := traces.spectrum():
            rates_hz, density = found
            shown = (rates_hz >= 1) & (rates_hz <= 70)
            decibels = 10 * np.log10(np.maximum(density[:, shown], 1e-12))
            self.spectrum.line(
                "as shown", rates_hz[shown], decibels.mean(axis=0), decibels.std(axis=0)
            )
