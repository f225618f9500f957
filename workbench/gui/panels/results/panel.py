"""A session's results: the sentence, the hit rates, and the transfer bars."""

from pathlib import Path
from typing import Any

from workbench.analysis.summary import score_decisions, session_control
from workbench.gui.panel import ViewPanel
from workbench.gui.state import AppState
from workbench.gui.widgets.basics import CommandHint, button, column, label, row
from workbench.gui.widgets.chart import Chart
from workbench.gui.widgets.job_bar import JobBar
from workbench.gui.widgets.table import Table
from workbench.reports.sentences import SIMULATED, control_sentence, decoding_sentence

BARS = ("calibration", "online", "transfer")


def _transfer(path: Path) -> tuple[str, list[dict[str, Any]]]:
    from workbench.analysis.transfer import Split, analyse_transfer, session_decoders
    from workbench.reports.sentences import transfer_sentence
    from workbench.store.session import read_session

    with read_session(path) as session:
        results = analyse_transfer(Split.of(session), list(session_decoders(session)))
    return transfer_sentence(results), [result.summary() for result in results]


class ResultsPanel(ViewPanel):
    def __init__(self, state: AppState) -> None:
        super().__init__(state, "Hit rates and transfer appear here when a session is open.")
        self.sentence, self.caveat = label("", "lead"), label("", "muted")
        self.hits = Chart("Targets reached", "Condition", "Hit rate")
        self.transfer = Chart("From calibration to online use", "Decoder", "Balanced accuracy")
        self.table = Table(
            "Condition", "Trials", "Hit rate", "Time-outs", "Steps", "ITR (bit/s)", "Rating"
        )
        self.analyse_button = button("Analyse transfer", self._analyse, primary=True)
        self.job, self.command = JobBar(), CommandHint()
        self.set_content(
            column(
                row((column(self.sentence, self.caveat), 1), self.analyse_button),
                self.job,
                (row((self.hits, 2), (self.transfer, 3)), 1),
                self.table,
                self.command,
            )
        )

    def reload(self) -> None:
        session = self.state.session
        assert session is not None
        conditions = session_control(session)
        decoded = session.decisions and not conditions and session.packed_models
        self.sentence.setText(
            decoding_sentence(score_decisions(session)) if decoded else control_sentence(conditions)
        )
        self.caveat.setText(SIMULATED if session.simulated else "")
        self.hits.clear(f"n = {sum(each.n for each in conditions.values())} trials")
        if conditions:
            self.hits.bars(list(conditions), {"": [each.hit_rate for each in conditions.values()]})
        self.table.set_rows(
            (name, c.n, c.hit_rate, c.timeouts, c.steps, f"{c.itr:.4f}", c.rating)
            for name, c in conditions.items()
        )
        self.table.fit_height()
        self.job.cancel()
        self.transfer.clear(
            "Press Analyse transfer." if conditions else "This needs online blocks."
        )
        for chart in (self.hits, self.transfer):
            chart.plot.setYRange(0, 1)
        self.analyse_button.setEnabled(bool(conditions))
        self.command.set_command()

    def _analyse(self) -> None:
        assert self.state.session is not None
        path = self.state.session.paths[0]
        self.job.run(self._show_transfer, _transfer, path)
        self.command.set_command("transfer", path)

    def _show_transfer(self, outcome: tuple[str, list[dict[str, Any]]]) -> None:
        sentence, results = outcome

        def each(key: str) -> dict[str, list[float | None]]:
            return {bar: [(r["details"][bar] or {}).get(key) for r in results] for bar in BARS}

        self.transfer.clear(f"{sentence} n = {results[0]['n']} online epochs; bars are ± SD.")
        self.transfer.bars(
            [r["decoder"] for r in results], each("accuracy"), each("spread"), each("chance")
        )
