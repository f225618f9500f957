"""An analysis's findings, a section at a time, with buttons that save them."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PyQt6.QtWidgets import QFileDialog, QSizePolicy, QTabBar, QWidget

from workbench.analysis import findings as f
from workbench.gui.theme import DIVERGING, SERIES
from workbench.gui.widgets.basics import (
    Choice,
    Item,
    button,
    column,
    confirm,
    empty_state,
    holder,
    label,
    row,
    scrolling,
)
from workbench.gui.widgets.chart import Chart
from workbench.gui.widgets.job_bar import JobBar
from workbench.gui.widgets.scalp import ScalpMap
from workbench.gui.widgets.table import Table
from workbench.reports.layout import in_rows
from workbench.reports.saving import SUFFIXES, file_stem, save_report, save_tables
from workbench.reports.sentences import SIMULATED

_REPORTS = {"PDF document (*.pdf)": ".pdf", "Web page (*.html)": ".html"}
_CHART_HEIGHT = 330
_MOST_TAB_LETTERS = 84


def ask_report_path(parent: QWidget, name: str) -> Path | None:
    """Where to write a report. The user has agreed to replace whatever is there."""
    typed, kind = QFileDialog.getSaveFileName(parent, "Save the report", name, ";;".join(_REPORTS))
    if not typed or Path(typed).suffix.lower() in SUFFIXES:
        return Path(typed) if typed else None
    path = Path(typed + _REPORTS.get(kind, ".pdf"))
    agreed = not path.exists() or confirm(parent, f"Replace {path.name}?", "", "Replace")
    return path if agreed else None


def make_chart(found: f.Chart, mark: str = "") -> QWidget:
    if isinstance(found, f.ScalpMaps):
        return _make_scalp_maps(found, mark)
    chart = Chart(
        found.title + mark, "" if isinstance(found, f.Bars) else found.x_label, found.y_label
    )
    chart.clear(found.caption)
    chart.setMinimumHeight(_CHART_HEIGHT)
    match found:
        case f.Bars(groups=groups, series=series):
            limits = {s.name: list(s.limits if len(s.limits) else found.chance) for s in series}
            chart.bars(
                groups,
                {s.name: list(s.values) for s in series},
                {s.name: list(s.errors) for s in series if len(s.errors)},
                {name: own for name, own in limits.items() if own},
                limit_name=found.chance_name,
            )
        case f.Lines():
            _draw_lines(chart, found)
        case f.Points():
            for index, (name, cloud) in enumerate(found.clouds.items()):
                colour = pg.mkColor(SERIES[index // 2 % len(SERIES)])
                colour.setAlpha(170)
                look = {"pen": colour, "brush": colour if index % 2 else None, "size": 6}
                dots = pg.ScatterPlotItem(pos=cloud, symbol="otsd"[index // 2 % 4], **look)
                chart.add(dots, name)
        case f.Matrix():
            _draw_matrix(chart, found)
    table = f.chart_table(found)
    chart.columns = dict(zip(table.header, zip(*table.rows, strict=True), strict=False))
    return chart


def _draw_lines(chart: Chart, found: f.Lines) -> None:
    xs = np.array(found.x, float)
    for index, series in enumerate(found.series):
        ys = np.array(series.values, float)
        chart.line(series.name, xs, ys, series.errors if len(series.errors) else None)
        if len(xs) < 25:
            colour, known = SERIES[index % len(SERIES)], np.isfinite(ys)
            chart.add(pg.ScatterPlotItem(xs[known], ys[known], pen=None, brush=colour, size=7))
    if len(found.chance):
        chart.line("chance limit", xs, np.broadcast_to(np.array(found.chance), xs.shape), style=4)
    if found.y_range:
        chart.plot.setYRange(*found.y_range, padding=0)
    if len(found.ticks):
        chart.plot.getAxis("bottom").setTicks([list(zip(xs, found.ticks, strict=True))])


def _draw_matrix(chart: Chart, found: f.Matrix) -> None:
    (n_rows, n_columns), (low, high) = found.values.shape, f.colour_range(found)
    if max(n_rows, n_columns) <= 12 and low >= 0:
        chart.matrix(found.rows, found.columns, found.values, found.value_label, 2, (low, high))
        return
    shades = DIVERGING[::-1] if low < 0 < high else DIVERGING[2::-1]
    chart.image(
        range(n_columns), range(n_rows), found.values, (low, high), found.value_label, shades
    )
    chart.plot.invertY(not found.limits)
    for side, names in (("bottom", found.columns), ("left", found.rows)):
        ticks = [(at, name) for at, name in enumerate(names) if not (found.limits and "." in name)]
        ticks = ticks if len(ticks) > 1 else list(enumerate(names))  # whole seconds, if it can
        chart.plot.getAxis(side).setTicks([ticks[:: -(-len(ticks) // 10)]])


def _make_table(found: f.Table) -> list[Item]:
    table = Table(*found.header)
    table.setAccessibleName(found.title)
    table.set_rows([f.cell_text(cell) for cell in cells] for cells in found.rows)
    table.fit_height(20)
    table.setFixedHeight(table.maximumHeight() + 14)  # for a scroll bar
    caption = [label(found.caption, "muted")] if found.caption else []
    return [label(found.title, "heading"), table, *caption]


def _make_scalp_maps(found: f.ScalpMaps, mark: str) -> QWidget:
    maps = []
    for name, values in zip(found.names, found.values, strict=True):
        alone = len(found.names) == 1
        maps.append(scalp := ScalpMap(found.title + mark if alone else name))
        scalp.clear(found.caption if alone else "")
        scalp.draw(found.channels, values, found.value_label, f.colour_range(found)[1])
        scalp.setMinimumHeight(_CHART_HEIGHT if alone else 220)
    if len(maps) == 1:
        return maps[0]
    rows = [row(*((each, 1) for each in maps[at : at + 4])) for at in range(0, len(maps), 4)]
    return holder(
        column(label(found.title + mark, "heading"), *rows, label(found.caption, "muted"))
    )


def section_widget(section: f.Section, simulated: bool = False) -> QWidget:
    parts: list[Item] = [label(section.sentence, "lead")]
    parts += [label(SIMULATED, "muted")] if simulated else []
    for part in in_rows(section.items):
        if isinstance(part, str):
            parts.append(label(part))
        elif isinstance(part, f.Table):
            parts += _make_table(part)
        else:
            parts.append(row(*((make_chart(each, " (simulated)" * simulated), 1) for each in part)))
    return holder(column(*parts, None))


class FindingsView(QWidget):
    """Give it a document with ``show_findings``. Until then it says ``when_empty``."""

    def __init__(self, when_empty: str) -> None:
        super().__init__()
        self.document: f.Document | None = None
        self.sections: Sequence[f.Section] = ()
        self._tabs, self._list = QTabBar(), Choice()
        self._tabs.setDrawBase(False)
        self._tabs.setExpanding(False)
        self._tabs.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._tabs.currentChanged.connect(self._draw)
        self._list.activated.connect(self.go_to)
        for chooser in (self._tabs, self._list):
            chooser.setAccessibleName("Section")
        self.page, self.job = scrolling(QWidget()), JobBar()
        saving = (
            button("Save report…", self._save_report),
            button("Save tables…", self._save_tables),
        )
        self._bar = holder(row((self._tabs, 100), self._list, None, *saving))
        self.setLayout(column(self._bar, self.job, (self.page, 1)))
        self.clear(when_empty)

    def clear(self, text: str) -> None:
        self.document, self.sections = None, ()
        self._bar.hide()
        self.page.setWidget(empty_state(text))

    def show_findings(self, document: f.Document, bare: bool = False) -> None:
        """The same section stays open, if there is one. ``bare`` hides the tabs and buttons."""
        before = self._tabs.tabText(self._tabs.currentIndex())
        about = f.Section(f"Notes ({len(document.notes)})", document.subtitle, document.notes)
        self.document = document
        self.sections = [*document.sections, *[about] * bool(document.notes)]
        titles = [section.title.replace("&", "&&") for section in self.sections]
        self._tabs.blockSignals(True)
        while self._tabs.count():
            self._tabs.removeTab(0)
        for title in titles:
            self._tabs.addTab(title)
        self._tabs.setCurrentIndex(titles.index(before) if before in titles else 0)
        self._tabs.blockSignals(False)
        self._list.clear()
        self._list.addItems(section.title for section in self.sections)
        fit = sum(len(title) + 3 for title in titles) <= _MOST_TAB_LETTERS
        self._tabs.setVisible(fit and len(titles) > 1)
        self._list.setVisible(not fit)
        self._bar.setVisible(not bare)
        self._draw(self._tabs.currentIndex())

    def go_to(self, index: int) -> None:
        self._tabs.setCurrentIndex(index)

    def _draw(self, index: int) -> None:
        if self.document and 0 <= index < len(self.sections):
            self._list.setCurrentIndex(index)
            self.page.setWidget(section_widget(self.sections[index], self.document.simulated))

    def _save_report(self) -> None:
        if self.document and (path := ask_report_path(self, file_stem(self.document.title))):
            self.job.run(
                lambda _: self.job.say(f"Saved {path}."), save_report, self.document, path, True
            )

    def _save_tables(self) -> None:
        if self.document and (name := QFileDialog.getExistingDirectory(self, "Save the tables in")):
            self.job.run(
                lambda paths: self.job.say(f"Saved {len(paths)} tables in {name}."),
                save_tables,
                self.document,
                Path(name),
            )
