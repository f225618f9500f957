"""Small widgets and layouts, made the same way everywhere."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QMessageBox,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from workbench.gui.theme import GAP, MARGIN

Part = QWidget | QLayout | str | None
Item = Part | tuple[Part, int]


def label(text: str = "", role: str = "", wrap: bool = True) -> QLabel:
    """Always plain text, so that a name or a note is never taken for markup."""
    made = QLabel(text)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setWordWrap(wrap)
    made.setProperty("role", role)
    return made


def restyle(widget: QWidget, **properties: object) -> None:
    """Change a label's ``role`` or whether a button is ``primary``."""
    for name, value in properties.items():
        if widget.property(name) != value and (style := widget.style()):
            widget.setProperty(name, value)
            style.unpolish(widget)
            style.polish(widget)


def button(text: str, action: Callable[[], object], primary: bool = False) -> QPushButton:
    made = QPushButton(text)
    made.setProperty("primary", primary)
    made.setAutoDefault(True)  # Enter presses the button that has the focus
    made.clicked.connect(lambda: action())
    return made


def checkbox(text: str, checked: bool = False, changed: Callable[[], object] = bool) -> QCheckBox:
    made = QCheckBox(text)
    made.setChecked(checked)
    made.toggled.connect(lambda: changed())
    return made


def line_edit(placeholder: str = "", text: str = "") -> QLineEdit:
    made = QLineEdit(text)
    made.setPlaceholderText(placeholder)
    return made


class Choice(QComboBox):
    """A drop-down list of Python values. ``changed`` is called only for the user's own picks."""

    def __init__(
        self,
        options: Mapping[str, Any] | Iterable[str] = (),
        value: Any = None,
        changed: Callable[[], object] = bool,
    ) -> None:
        super().__init__()
        self._options: dict[str, Any] = {}
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.offer(options, value)
        self.activated.connect(lambda: changed())

    @property
    def value(self) -> Any:
        return self._options.get(self.currentText())

    def offer(self, options: Mapping[str, Any] | Iterable[str], default: Any = None) -> None:
        """Replace the options, keeping the choice if it is still among them."""
        options = (
            dict(options) if isinstance(options, Mapping) else {name: name for name in options}
        )
        if list(options.items()) != list(self._options.items()):
            kept = self.value if self._options and self.value in options.values() else default
            self._options = options
            self.clear()
            self.addItems(options)
            self.select(kept)

    def select(self, value: Any) -> None:
        if value in (values := list(self._options.values())):
            self.setCurrentIndex(values.index(value))

    def pick(self, value: Any) -> None:
        """Choose as the user would."""
        self.select(value)
        self.activated.emit(self.currentIndex())


def _fill(layout: QBoxLayout, items: Sequence[Item]) -> None:
    layout.setSpacing(GAP)
    layout.setContentsMargins(0, 0, 0, 0)
    caption = ""
    for item in items:
        part, stretch = item if isinstance(item, tuple) else (item, 0)
        if part is None:
            layout.addStretch(stretch or 1)
        elif isinstance(part, QLayout):
            layout.addLayout(part, stretch)
        elif isinstance(part, str):
            layout.addWidget(label(part, wrap=isinstance(layout, QVBoxLayout)), stretch)
        else:
            part.setAccessibleName(part.accessibleName() or caption)
            layout.addWidget(part, stretch)
        caption = part if isinstance(part, str) else ""


def row(*items: Item) -> QHBoxLayout:
    """Side by side. A string is a label, None is a stretch, and (item, n) stretches the item."""
    _fill(layout := QHBoxLayout(), items)
    return layout


def column(*items: Item) -> QVBoxLayout:
    _fill(layout := QVBoxLayout(), items)
    return layout


def form(rows: Mapping[str, QWidget | QLayout]) -> QFormLayout:
    layout = QFormLayout()
    layout.setSpacing(GAP)
    layout.setContentsMargins(0, 0, 0, 0)
    for name, field in rows.items():
        layout.addRow(name, field)
    return layout


def holder(layout: QLayout) -> QWidget:
    made = QWidget()
    made.setLayout(layout)
    return made


def card(*items: Item) -> QFrame:
    made, layout = QFrame(), column(*items)
    made.setObjectName("card")
    layout.setContentsMargins(MARGIN, MARGIN - 4, MARGIN, MARGIN - 4)
    made.setLayout(layout)
    return made


def scrolling(content: QWidget) -> QScrollArea:
    made = QScrollArea()
    made.setWidgetResizable(True)
    made.setWidget(content)
    return made


def empty_state(text: str, *buttons: QPushButton) -> QWidget:
    """What would fill a panel, and the buttons that do it."""
    words = label(text, "lead")
    words.setAlignment(Qt.AlignmentFlag.AlignCenter)
    return holder(column(None, words, row(None, *buttons, None), (None, 2)))


def confirm(parent: QWidget, question: str, detail: str, yes: str, no: str = "Cancel") -> bool:
    """Ask before something that cannot be undone. The safe answer is the default."""
    box = QMessageBox(QMessageBox.Icon.Question, "Hybrid BCI Workbench", question, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setInformativeText(detail)
    agreed = box.addButton(yes, QMessageBox.ButtonRole.AcceptRole)
    box.setDefaultButton(box.addButton(no, QMessageBox.ButtonRole.RejectRole))
    box.exec()
    return box.clickedButton() is agreed


def minutes(seconds: float) -> str:
    return f"{int(seconds // 60)}:{int(seconds % 60):02}"
