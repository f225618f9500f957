"""A chart as a file."""

from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QColor, QPainter
from PyQt6.QtSvg import QSvgGenerator

from workbench.core.tables import write_csv
from workbench.gui.theme import colours

if TYPE_CHECKING:
    from workbench.gui.widgets.chart import Chart


def _to_png(chart: "Chart", path: Path) -> None:
    if not chart.grab().save(str(path), "PNG"):
        raise OSError(0, "The picture could not be written", str(path))


def _to_svg(chart: "Chart", path: Path) -> None:
    drawing = QSvgGenerator()
    drawing.setFileName(str(path))
    drawing.setSize(chart.size())
    drawing.setViewBox(chart.rect())
    drawing.setResolution(chart.logicalDpiX())
    with QPainter(drawing) as painter:
        painter.fillRect(chart.rect(), QColor(colours().surface))
        painter.setPen(QColor(colours().text))
        for words in (chart.title, chart.caption):
            painter.setFont(words.font())
            painter.drawText(words.geometry(), Qt.TextFlag.TextWordWrap, words.text())
        if chart.canvas:
            painter.drawPixmap(chart.canvas.geometry(), chart.canvas.grab())
        else:
            painter.translate(chart.view.pos())
            chart.view.render(painter, QRectF(chart.view.rect()))


def _to_csv(chart: "Chart", path: Path) -> None:
    write_csv(path, list(chart.columns), zip_longest(*chart.columns.values()))


KINDS = {"PNG picture": ".png", "SVG drawing": ".svg", "CSV table": ".csv"}
WRITERS = {".png": _to_png, ".svg": _to_svg, ".csv": _to_csv}
