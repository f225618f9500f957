"""A forecast for each way of deciding, with intervals, and with the usual loss in transfer."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.analysis.forecast.game import FIGURES, Pool, play, weakened
from workbench.analysis.validation import Score
from workbench.core.progress import tracked
from workbench.paradigms.cursor import SOURCES, CursorProtocol

WORDS = {
    "imagery": "imagery alone",
    "hybrid": "imagery with error signals",
    "errors": "error signals alone",
    "accumulated": "imagery with error signals, summed over a trial",
    "trimodal": "imagery with error signals and flicker",
}
# Mousavi et al. 2020: imagery fell from 0.73 to 0.57, and error decoders lost nothing.
_IMAGERY_KEPT = (0.57 - 0.5) / (0.73 - 0.5)
_WON_BACK = 0.5
_N_GAMES, _N_RESAMPLES, _GAMES_IN_EACH = 5000, 100, 500


@dataclass(frozen=True)
class Outlook:
    """The expected figures, and each one's 95% interval over resamples of the recorded trials."""

    figures: Mapping[str, float]
    intervals: Mapping[str, tuple[float, float]]

    def summary(self) -> dict[str, Any]:
        return {**self.figures, **{f"{name}_interval": self.intervals[name] for name in FIGURES}}


@dataclass(frozen=True)
class Forecast:
    """By condition: ``steady`` if the signals stay as recorded, ``with_loss`` if they drift.

    ``sources`` holds each task's decoders and their held-out score on single steps.
    """

    protocol: CursorProtocol
    sources: Mapping[str, tuple[str, Score]]
    steady: Mapping[str, Outlook]
    with_loss: Mapping[str, Outlook]
    simulated: bool = False
    notes: tuple[str, ...] = ()

    @property
    def recommended(self) -> str | None:
        """The way with the most hits after the usual loss, of those that surely beat guessing."""
        sure = [c for c, each in self.steady.items() if each.intervals["hits_of_ended"][0] > 0.5]
        return max(sure, key=lambda c: self.with_loss[c].figures["hit_rate"], default=None)

    def recommendation(self) -> str:
        if (best := self.recommended) is None:
            return "No kind of control can be counted on to beat guessing yet."
        steady, later = (each[best].figures["hit_rate"] for each in (self.steady, self.with_loss))
        hits, fewer = ("over 95%" if p > 0.95 else f"about {p:.0%}" for p in (steady, later))
        drift = f", or {fewer} if the signal drifts as usual" if later < min(steady, 0.95) else ""
        return (
            f"The recommended control is '{best}' ({WORDS[best]}): "
            f"expect {hits} of the targets{drift}."
        )

    def summary(self) -> dict[str, Any]:
        return {
            "conditions": {
                name: each.summary() | {"with_loss": self.with_loss[name].summary()}
                for name, each in self.steady.items()
            },
            "sources": {
                task: {"decoder": name, **score.summary()}
                for task, (name, score) in self.sources.items()
            },
            "recommended": self.recommended,
        }


def imagery_kept(protocol: CursorProtocol, condition: str) -> float:
    """The share of imagery's accuracy above chance that is expected to survive online."""
    return _IMAGERY_KEPT + _WON_BACK * (1 - _IMAGERY_KEPT) * protocol.adapts(condition)


def outlooks(
    pools: Mapping[str, Pool], protocol: CursorProtocol, seed: int = 0
) -> tuple[dict[str, Outlook], dict[str, Outlook]]:
    """Without the usual loss and with it, for every condition whose sources there are."""
    generator = np.random.default_rng(seed)
    conditions = [name for name, tasks in SOURCES.items() if set(tasks) <= set(pools)]
    played: dict[tuple[bool, str], list[dict[str, float]]] = {}
    for index in tracked(range(1 + _N_RESAMPLES), "Playing the game"):
        shape = _GAMES_IN_EACH if index else _N_GAMES, protocol.max_steps
        drawn = {task: pool.draw(shape, generator, index > 0) for task, pool in pools.items()}
        for name in conditions:
            figures = play(drawn, name, protocol, generator)
            played.setdefault((False, name), []).append(figures)
            if "imagery" in SOURCES[name]:
                weaker = weakened(drawn["imagery"], imagery_kept(protocol, name), generator)
                figures = play(drawn | {"imagery": weaker}, name, protocol, generator)
            played.setdefault((True, name), []).append(figures)

    def outlook(runs: list[dict[str, float]]) -> Outlook:
        ends = {f: np.percentile([run[f] for run in runs[1:]], (2.5, 97.5)) for f in FIGURES}
        return Outlook(runs[0], {f: (float(low), float(high)) for f, (low, high) in ends.items()})

    steady, with_loss = (
        {c: outlook(played[lost, c]) for c in conditions} for lost in (False, True)
    )
    return steady, with_loss
