"""The dialog that checks this computer."""

from PyQt6.QtWidgets import QDialog, QGridLayout, QWidget

from workbench.gui.doctor import Check, examine
from workbench.gui.theme import GAP, MARGIN
from workbench.gui.widgets.basics import button, column, label, row
from workbench.gui.widgets.job_bar import JobBar

_ROLES = {"ok": "good", "warning": "caution", "failed": "danger"}


class CheckupDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Check this computer")
        self.resize(760, 420)
        self.job, self._grid = JobBar(), QGridLayout()
        self._grid.setSpacing(GAP + 4)
        self._grid.setColumnStretch(2, 1)
        layout = column(self.job, self._grid, None, row(None, button("Close", self.accept, True)))
        layout.setContentsMargins(MARGIN, MARGIN, MARGIN, MARGIN)
        self.setLayout(layout)
        self.finished.connect(self.job.cancel)
        self.job.run(self._show, examine)

    def _show(self, checks: list[Check]) -> None:
        for line, check in enumerate(checks):
            name = "LSL" if check.name == "lsl" else check.name.capitalize()
            self._grid.addWidget(label(name, "heading", wrap=False), line, 0)
            self._grid.addWidget(label(check.state, _ROLES[check.state], wrap=False), line, 1)
            self._grid.addWidget(label(f"{check.found} {check.remedy}"), line, 2)
