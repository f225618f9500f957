"""The choices that analyses share, and the flags that would repeat them."""

from dataclasses import replace

from PyQt6.QtWidgets import QWidget

from workbench.analysis.cohort.study import Options
from workbench.core.events import TASKS, parse_codes, parse_window
from workbench.decoders.registry import DECODERS
from workbench.gui.widgets.basics import Choice, column, events_flag, form, label, line_edit
from workbench.gui.widgets.table import TickList

_FOLDS = {"Whole trials": "trial", "Steps (optimistic)": "step"}


class AnalysisChoices(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.task = Choice({"Any": None, **{task: task for task in TASKS}}, changed=self._offer)
        self.codes, self.window_s = line_edit("T1=left,T2=right"), line_edit("Usual, or 0.5,3.5")
        self.folds, self.decoders = Choice(_FOLDS), TickList()
        self.decoders.setAccessibleName("Decoders")
        self.decoders.setMinimumHeight(60)
        fields = {"Events": self.codes, "Window (s)": self.window_s, "Folds": self.folds}
        self.setLayout(
            column(
                form({**fields, "Task": self.task}),
                label("Decoders; with none ticked, the usual", "muted"),
                (self.decoders, 1),
            )
        )
        self._offer()

    def _offer(self) -> None:
        specs = [spec for spec in DECODERS.values() if self.task.value in (None, *spec.tasks)]
        specs.sort(key=lambda spec: TASKS.index(spec.tasks[0]))
        self.decoders.offer((spec.name for spec in specs), self.decoders.ticked())
        for index, spec in enumerate(specs):
            if item := self.decoders.item(index):
                item.setToolTip(spec.summary)

    def options(self, n_calibration: int | None = None) -> Options:
        window = self.window_s.text().strip()
        chosen = Options(tuple(self.decoders.ticked()), parse_codes(self.codes.text()))
        return replace(
            chosen,
            window_s=parse_window(window) if window else None,
            task=self.task.value,
            folds=self.folds.value,
            n_calibration=n_calibration,
        )


def flags(options: Options) -> list[str]:
    words = ["--decoder", *options.decoders] if options.decoders else []
    words += events_flag(options.events)
    words += ["--window={:g},{:g}".format(*options.window_s)] if options.window_s else []
    words += ["--task", options.task] if options.task else []
    return words + ["--folds", options.folds] * (options.folds != "trial")
