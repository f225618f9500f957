"""Stacked traces, painted as one image."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PyQt6.QtCore import QRect, Qt
from PyQt6.QtGui import QColor, QImage, QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QWidget

from workbench.core.events import Event
from workbench.dsp.traces import Traces, rasterise
from workbench.gui.theme import SERIES, colours
from workbench.gui.widgets.chart import Chart

_MOST_MARKS = 80


class TraceCanvas(QWidget):
    """Sixty-four curves a frame are too slow for a scene graph, so this paints pixels itself."""

    def __init__(self) -> None:
        super().__init__()
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(200, 120)
        self.traces: Traces | None = None
        self.names: Sequence[str] = ()
        self.events: Sequence[Event] = ()
        self.row_uv = 100.0
        self.n_frames = 0

    def plot_area(self) -> QRect:
        metrics = self.fontMetrics()
        left = (
            min(max((metrics.horizontalAdvance(name) for name in self.names), default=0), 120) + 10
        )
        return self.rect().adjusted(left, metrics.height() + 2, -12, -2 * metrics.height() - 4)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        c, area = colours(), self.plot_area()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(c.surface))
            if self.traces is None or not self.names or area.isEmpty():
                return
            ratio = self.devicePixelRatioF()
            width, height = round(area.width() * ratio), round(area.height() * ratio)
            pixels = rasterise(self.traces, width, height, self.row_uv)
            image = QImage(pixels.tobytes(), width, height, width, QImage.Format.Format_Indexed8)
            image.setColorTable([QColor(name).rgb() for name in (c.surface, c.text, c.accent)])
            painter.drawImage(area, image)
            self._paint_marks(painter, area, self.traces)
            painter.setPen(QColor(c.muted))
            self._paint_time_axis(painter, area, len(self.traces.times_s) / self.traces.rate_hz)
            self._paint_names(painter, area)
        self.n_frames += 1

    def _paint_marks(self, painter: QPainter, area: QRect, traces: Traces) -> None:
        times_s = traces.times_s
        first_s = times_s[np.isfinite(times_s).argmax()]
        shown = [event for event in self.events if first_s <= event.time_s <= times_s[-1]]
        free_from = 0
        for event in shown[-_MOST_MARKS:]:
            x = area.left() + int(
                np.searchsorted(times_s, event.time_s) * area.width() / len(times_s)
            )
            painter.setPen(QPen(QColor(SERIES[1]), 1))
            painter.drawLine(x, area.top(), x, area.bottom())
            name = event.name[:24]
            end = x + self.fontMetrics().horizontalAdvance(name)
            if x >= free_from and end <= self.width():
                painter.setPen(QColor(colours().caution))
                painter.drawText(x, area.top() - 4, name)
                free_from = end + 6

    def _paint_time_axis(self, painter: QPainter, area: QRect, span_s: float) -> None:
        line, centred = self.fontMetrics().height(), Qt.AlignmentFlag.AlignCenter
        painter.drawLine(area.bottomLeft(), area.bottomRight())
        for back_s in range(0, int(span_s) + 1, max(int(span_s // 10), 1)):
            x = area.right() - round(back_s / span_s * (area.width() - 1))
            painter.drawLine(x, area.bottom(), x, area.bottom() + 3)
            painter.drawText(QRect(x - 20, area.bottom() + 3, 40, line), centred, str(-back_s))
        painter.drawText(
            QRect(area.left(), area.bottom() + line + 2, area.width(), line), centred, "Time (s)"
        )

    def _paint_names(self, painter: QPainter, area: QRect) -> None:
        row = area.height() / len(self.names)
        font = painter.font()
        font.setPixelSize(int(np.clip(row + 1, 8, self.fontMetrics().ascent())))
        painter.setFont(font)
        flags = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        for index in range(0, len(self.names), int(np.ceil(7 / row))):
            box = QRect(0, area.top() + round((index + 0.5) * row) - 10, area.left() - 6, 20)
            painter.drawText(box, flags, self.names[index])


class TraceChart(Chart):
    """The canvas in a chart's frame, for its title and its exports."""

    canvas: TraceCanvas

    def __init__(self) -> None:
        super().__init__("Signal", canvas=TraceCanvas())

    def export(self, path: Path, overwrite: bool = False) -> None:
        if traces := self.canvas.traces:
            filled = np.isfinite(traces.times_s)
            names = (f"{name} (µV)" for name in self.canvas.names)
            self.columns = {"Time (s)": traces.times_s[filled].tolist()}
            self.columns.update(zip(names, traces.values[:, filled].tolist(), strict=True))
        super().export(path, overwrite)
