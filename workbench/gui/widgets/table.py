"""Read-only tables and lists of ticks."""

from collections.abc import Iterable, Sequence

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QListWidget,
    QListWidgetItem,
    QTableWidget,
    QTableWidgetItem,
)

from workbench.gui.signals import Signal


class Table(QTableWidget):
    """Rows of plain text. Numbers get two decimals, and a missing one a dash."""

    def __init__(self, *columns: str) -> None:
        super().__init__(0, len(columns))
        self.setHorizontalHeaderLabels(columns)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setAlternatingRowColors(True)
        rows, header = self.verticalHeader(), self.horizontalHeader()
        assert rows is not None
        assert header is not None
        rows.hide()
        rows.setDefaultSectionSize(self.fontMetrics().height() + 8)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)

    def set_rows(self, rows: Iterable[Sequence[object]]) -> None:
        rows = list(rows)
        self.setRowCount(len(rows))
        for index, cells in enumerate(rows):
            for place, cell in enumerate(cells):
                self.setItem(index, place, QTableWidgetItem(_text(cell)))
        for place in range(self.columnCount() - 1):
            self.setColumnWidth(
                place, min(max(self.sizeHintForColumn(place), self._title_width(place)) + 18, 320)
            )

    def _title_width(self, place: int) -> int:
        title = self.horizontalHeaderItem(place)
        return self.fontMetrics().horizontalAdvance(title.text() if title else "")

    def fit_height(self, most_rows: int = 6) -> None:
        """Take only the height that the rows need."""
        n_rows = min(max(self.rowCount(), 1), most_rows) + 1
        self.setFixedHeight(n_rows * (self.fontMetrics().height() + 8) + 8)

    def selected(self) -> int | None:
        return next((index.row() for index in self.selectedIndexes()), None)

    def text_at(self, index: int, place: int) -> str:
        return item.text() if (item := self.item(index, place)) else ""


def _text(cell: object) -> str:
    if cell is None or cell != cell:
        return "–"
    return f"{cell:.2f}" if isinstance(cell, float) else str(cell)


class TickList(QListWidget):
    """Names with a tick box each."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.itemChanged.connect(lambda: self.changed.emit())

    def offer(self, names: Iterable[str], ticked: Iterable[str] = ()) -> None:
        ticked = set(ticked)
        self.clear()
        for name in names:
            item = QListWidgetItem(name)
            item.setCheckState(Qt.CheckState.Checked if name in ticked else Qt.CheckState.Unchecked)
            self.addItem(item)

    def _items(self) -> list[QListWidgetItem]:
        return [item for index in range(self.count()) if (item := self.item(index))]

    def ticked(self) -> list[str]:
        return [item.text() for item in self._items() if item.checkState() == Qt.CheckState.Checked]

    def tick(self, names: Iterable[str]) -> None:
        """Tick these and no others."""
        self.offer([item.text() for item in self._items()], names)
        self.changed.emit()
