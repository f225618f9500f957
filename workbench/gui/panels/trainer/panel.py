"""Choose sessions, blocks and decoders; train; judge; save."""

from dataclasses import replace
from pathlib import Path

from PyQt6.QtWidgets import QFileDialog

from workbench.analysis.training import Judged, TrainingChoice, train_and_judge
from workbench.core.errors import WorkbenchError
from workbench.core.events import TASKS, parse_codes
from workbench.core.paths import refuse_as_output, user_folder
from workbench.decoders.registry import DECODERS
from workbench.gui.opening import MODELS, choose_files
from workbench.gui.panel import Panel
from workbench.gui.panels.trainer.cleaning import CleaningDialog
from workbench.gui.panels.trainer.judgement import JudgementView
from workbench.gui.state import AppState
from workbench.gui.widgets.basics import (
    Choice,
    CommandHint,
    button,
    card,
    column,
    empty_state,
    events_flag,
    form,
    label,
    line_edit,
    restyle,
    row,
)
from workbench.gui.widgets.job_bar import JobBar
from workbench.gui.widgets.session_ticks import SessionTicks
from workbench.gui.widgets.table import TickList
from workbench.store.models import save_model


def _numbers(text: str, kind: type, what: str) -> list[float]:
    try:
        return [kind(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise WorkbenchError(f"'{text}' is not {what}. Correct it, or leave it empty.") from None


class TrainerPanel(Panel):
    def __init__(self, state: AppState) -> None:
        super().__init__(state)
        self.sessions, self.decoders = SessionTicks(state), TickList()
        self.task = Choice(TASKS, changed=self._offer_decoders)
        self.blocks, self.window_s = (
            line_edit("All, or as in 1,2,3"),
            line_edit("The session's, or 0.5,3.5"),
        )
        self.codes = line_edit("For other tools' files: T1=left,…")
        self._cleaned: TrainingChoice | None = None
        self.clean_button = button("Clean…", lambda: state.attempt(self._ask_cleaning))
        self.cleaning = label("", "muted")
        self.cleaning.hide()
        self.train_button = button("Train", lambda: state.attempt(self._train), primary=True)
        self.save_button = button("Save this model…", lambda: state.attempt(self._ask_save))
        self.job, self.command, self.saved = JobBar(), CommandHint(), label("", "good")
        self.judgement = JudgementView()
        self._empty = empty_state(
            "Tick one participant's sessions and some decoders, then press Train.\nTheir accuracy "
            "on held-out trials will appear here."
        )
        choices = card(
            row(
                label("Sessions", "heading"),
                None,
                button(
                    "Add files…",
                    lambda: self.sessions.add_files(choose_files(self, "Recordings to train on")),
                ),
            ),
            (self.sessions, 1),
            form(
                {
                    "Blocks": self.blocks,
                    "Window (s)": self.window_s,
                    "Events": self.codes,
                    "Task": self.task,
                }
            ),
            label("Decoders", "heading"),
            (self.decoders, 1),
            self.cleaning,
            row(self.clean_button, (self.train_button, 1)),
        )
        choices.setFixedWidth(330)
        outcome = column(
            self.job,
            (self.judgement, 1),
            (self._empty, 1),
            row((self.saved, 1), self.save_button),
            self.command,
        )
        self.setLayout(row(choices, (outcome, 1)))
        self.job.busy_changed.connect(lambda busy: self.train_button.setEnabled(not busy))
        state.view_changed.connect(self._offer_codes)
        self._offer_codes()
        self._offer_decoders()
        self._show([])

    def _offer_codes(self) -> None:
        if self.state.codes and not self.codes.text():
            self.codes.setText(events_flag(self.state.codes)[1])

    def _offer_decoders(self) -> None:
        specs = [spec for spec in DECODERS.values() if self.task.value in spec.tasks]
        usual = {"imagery": "csp", "error": "errp-wm"}.get(self.task.value, "fbcca")
        self.decoders.offer((spec.name for spec in specs), [usual])
        for index, spec in enumerate(specs):
            if item := self.decoders.item(index):
                item.setToolTip(spec.summary)

    def _chosen(self) -> TrainingChoice:
        paths, decoders = (self.sessions.paths(), self.decoders.ticked())
        if not paths or not decoders:
            raise WorkbenchError("Tick at least one session and one decoder first.")
        window = _numbers(self.window_s.text(), float, "a start and an end in seconds")
        if len(window) not in (0, 2):
            raise WorkbenchError("The window needs a start and an end in seconds, as in 0.5,3.5.")
        blocks = [int(n) for n in _numbers(self.blocks.text(), int, "a list of block numbers")]
        codes = parse_codes(self.codes.text())
        return TrainingChoice(
            paths,
            decoders,
            codes,
            self.task.value,
            (window[0], window[1]) if window else None,
            blocks,
        )

    def _ask_cleaning(self) -> None:
        dialog = CleaningDialog(self, self._chosen())
        dialog.accepted.connect(lambda: self._take_cleaning(dialog.choice))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _take_cleaning(self, choice: TrainingChoice) -> None:
        self._cleaned = choice if choice.cleaning else None
        done = choice.cleaning.notes() if choice.cleaning else []
        refitted = "The score repeats the cleaning in each fold, by its own suggestions."
        self.cleaning.setText(" ".join(["Cleaning is on.", *done, refitted]))
        self.cleaning.setVisible(self._cleaned is not None)

    def _train(self) -> None:
        choice = self._chosen()
        if cleaned := self._cleaned:
            choice = replace(choice, steps=cleaned.steps, cleaning=cleaned.cleaning)
            if choice != replace(cleaned, decoders=choice.decoders):
                raise WorkbenchError(
                    "The cleaning was confirmed on other data. Press Clean… to look at this "
                    "data, or to turn cleaning off."
                )
        self._choice = choice
        self.job.run(self._show, train_and_judge, choice)

    def _show(self, results: list[Judged]) -> None:
        self.judgement.show_results(results)
        for widget in (self.judgement, self.save_button):
            widget.setVisible(bool(results))
        self._empty.setVisible(not results)
        restyle(self.train_button, primary=not results)
        restyle(self.save_button, primary=True)
        self.saved.clear()
        if results:
            choice = self._choice
            flags = [*events_flag(choice.codes), "--task", choice.task]
            flags += ["--window={:g},{:g}".format(*choice.window_s)] if choice.window_s else []
            flags += ["--blocks", ",".join(map(str, choice.blocks))] if choice.blocks else []
            flags += ["--clean", ",".join(choice.steps)] if choice.steps else []
            self.command.set_command(
                "evaluate", *choice.paths, "--decoder", *choice.decoders, *flags
            )

    def _ask_save(self) -> None:
        stem = f"{self._choice.paths[0].stem}_{self.judgement.chosen.model.name}"
        name, _ = QFileDialog.getSaveFileName(
            self, "Save the model", str(user_folder("models") / f"{stem}.h5"), MODELS
        )
        if name:
            named = name.lower().endswith(".h5")
            self.save_as(Path(name if named else f"{name}.h5"), overwrite=named)

    def save_as(self, path: Path, overwrite: bool = False) -> None:
        refuse_as_output(self._choice.paths, path)
        save_model(self.judgement.chosen.model, path, overwrite)
        self.saved.setText(f"Saved as {path.name}. Use it under 'Run a protocol'.")
