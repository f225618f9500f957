"""The cursor game, played offline with the evidence of recorded epochs."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from workbench.analysis.metrics import information_bits
from workbench.core.arrays import FloatArray, IntArray
from workbench.paradigms.cursor import SOURCES, CursorProtocol

FIGURES = ("hit_rate", "itr", "steps", "timeouts", "hits_of_ended")


@dataclass(frozen=True)
class Pool:
    """A source's held-out log odds of its second class, with each epoch's class and trial.

    The second class is the right side, or for error signals an error.
    """

    log_odds: FloatArray
    codes: IntArray
    groups: IntArray

    def draw(
        self, shape: tuple[int, int], generator: np.random.Generator, resample: bool
    ) -> FloatArray:
        """Epochs of each class, (2, *shape). Those of one trial come in a row, as they do in use.

        ``resample`` draws from a bootstrap sample of the trials.
        """
        drawn, size = [], shape[0] * shape[1]
        for code in (0, 1):
            own = np.flatnonzero(self.codes == code)
            own = own[np.argsort(self.groups[own], kind="stable")]
            _, starts, lengths = np.unique(self.groups[own], return_index=True, return_counts=True)
            trials = np.arange(len(starts))
            trials = generator.choice(trials, len(trials)) if resample else trials
            picks = generator.choice(trials, -(-size // lengths.min()))
            shifts = starts[picks] - lengths[picks].cumsum() + lengths[picks]
            order = shifts.repeat(lengths[picks])[:size] + np.arange(size)
            drawn.append(self.log_odds[own[order]].reshape(shape))
        return np.stack(drawn)


def weakened(drawn: FloatArray, kept: float, generator: np.random.Generator) -> FloatArray:
    """Swap epochs between the classes, until ``kept`` of the accuracy above chance is left."""
    return np.where(generator.random(drawn.shape[1:]) < (1 - kept) / 2, drawn[::-1], drawn)


def play(
    drawn: Mapping[str, FloatArray],
    condition: str,
    protocol: CursorProtocol,
    generator: np.random.Generator,
) -> dict[str, float]:
    """The ``FIGURES`` of games toward each side. Each source is (2, n_games, max_steps)."""
    sources, n_games = SOURCES[condition], next(iter(drawn.values())).shape[1]
    goal = np.array([[-1], [1]])
    place, steps, move = np.zeros((3, 2, n_games), int)
    evidence = np.zeros((2, n_games))
    for step in range(protocol.max_steps):
        latest = sum(drawn[task][..., step] for task in sources if task != "error")
        if "error" in sources:
            correct, error = drawn["error"][..., step]
            latest = latest - move * np.where(move == goal, correct, error)
        evidence = latest + evidence * (condition == "accumulated")
        coin = generator.random(evidence.shape) < 0.5
        move = np.where(np.where(evidence == 0, coin, evidence > 0), 1, -1)
        playing = np.abs(place) < protocol.distance
        place, steps = place + move * playing, steps + playing
    outcomes = np.stack([(place == s * protocol.distance).mean(axis=1) for s in (-1, 1)], axis=1)
    hit_rate, ended = np.trace(outcomes) / 2, outcomes.sum() / 2
    step_s, rest_s = protocol.pace_s()
    itr = information_bits(outcomes) / (step_s * steps.mean() + rest_s)
    figures = hit_rate, itr, steps.mean(), 1 - ended, hit_rate / ended if ended else 0.5
    return dict(zip(FIGURES, map(float, figures), strict=True))
