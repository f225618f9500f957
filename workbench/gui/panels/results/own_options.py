"""The choices that a paradigm's own analysis offers."""

from collections.abc import Mapping

from PyQt6.QtWidgets import QWidget

from workbench.analysis.options import Options
from workbench.analysis.ssvep.artefacts import overrule
from workbench.core.parsing import parse_numbers
from workbench.decoders.registry import plain_decoders
from workbench.gui.widgets.basics import Choice, column, holder, line_edit, row
from workbench.paradigms.hand import hand_settings
from workbench.store.session import Session


class OwnOptions(QWidget):
    """The two decoders for one hand; for SSVEP, the trials whose flags are overruled."""

    def __init__(self) -> None:
        super().__init__()
        self._analysis: str | None = None
        self.imagery, self.error = (Choice(plain_decoders(t)) for t in ("imagery", "error"))
        self.keep, self.drop = line_edit("As in 3, 17"), line_edit("As in 3, 17")
        self._rows = {
            "hand-correction": holder(
                row("Imagery decoder", self.imagery, "Error decoder", self.error, None)
            ),
            "ssvep-hybrid": holder(
                row("Keep flagged trials", self.keep, "Leave out trials", self.drop, (None, 1))
            ),
        }
        self.setLayout(column(*self._rows.values()))

    def offer(self, session: Session, analysis: str | None) -> None:
        self._analysis = analysis
        self.setVisible(bool(analysis))
        for name, each in self._rows.items():
            each.setVisible(name == analysis)
        own = hand_settings(session.protocol)
        self.imagery.select(own.imagery_decoder)
        self.error.select(own.error_decoder)
        self.keep.clear()
        self.drop.clear()

    def apply(self, session: Session, codes: Mapping[str, str]) -> tuple[Options, list[str]]:
        """Store what is overruled. -> the options, and the command with the flags that say them"""
        if self._analysis == "hand-correction":
            decoders = self.imagery.value, self.error.value
            return Options(decoders, codes), ["hand", "--decoder", *decoders]
        keep, drop = parse_numbers(self.keep.text()), parse_numbers(self.drop.text())
        if keep or drop:
            overrule(session, keep, drop)
        return Options(events=codes), ["ssvep"]
