"""What a paradigm asks of the runner.

A paradigm's trial is a generator. It yields these commands, and is sent each one's answer.
"""

from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from workbench.core.events import TASKS, Event
from workbench.core.recording import Window
from workbench.paradigms.scene import Scene

SIDES = ("left", "right")
DECIDING_S = 0.1  # after an epoch: the resampler's delay, and the time that a decision takes


@dataclass(frozen=True)
class Decide:
    """Decode the epoch at the shown event with the model that has this role."""

    role: str


@dataclass(frozen=True)
class Measure:
    """The mean power in a band, in µV², over each named group of channels."""

    groups: Mapping[str, tuple[str, ...]]
    band_hz: tuple[float, float]
    window_s: Window


@dataclass(frozen=True)
class Show:
    """Show a scene for a time. Answered with the ``Decision`` that it ``needs``, if any.

    The runner stamps the event with the frame's time, the duration, the block and the trial.
    """

    scene: Scene
    duration_s: float
    event: Event | None = None
    needs: Decide | Measure | None = None


@dataclass(frozen=True)
class Mark:
    """Record an event that has no frame of its own."""

    event: Event


@dataclass(frozen=True)
class Ask:
    """Wait for the participant. Answered with text, and recorded as an event of kind ``topic``."""

    topic: str
    question: str
    answer: Literal["continue", "rating", "text"] = "continue"


Script = Generator[Show | Mark | Ask, Any, None]


@dataclass(frozen=True)
class ModelPlan:
    """A model to train on the calibration blocks, or on those of some ``conditions``.

    ``classes`` are the labels that the paradigm can act on. One that is not ``calibrated`` is
    made from those alone, by its decoder's ``uncalibrated``.
    """

    role: str
    decoder: str
    task: str
    window_s: Window
    params: Mapping[str, Any] = field(default_factory=dict)
    conditions: tuple[str, ...] = ()
    classes: tuple[str, ...] = ()
    calibrated: bool = True

    def parts(self) -> list[tuple[str, str]]:
        """The decoders inside a combined one, each with its task."""
        named = [(self.params[task], task) for task in TASKS if self.params.get(task)]
        return named + [(name, "error") for name in self.params.get("errors", ())]


@dataclass(frozen=True)
class Block:
    """A run of trials. Models are trained before the first block whose phase is 'online'."""

    number: int
    phase: Literal["practice", "training", "calibration", "online"]
    condition: str
    n_trials: int


def online_blocks(
    n_before: int, n_blocks: int, conditions: Sequence[str], order: int, n_trials: int
) -> list[Block]:
    """Blocks that take the conditions in turn. ``order`` says which comes first."""
    turns = (conditions[(index + order) % len(conditions)] for index in range(n_blocks))
    return [Block(n, "online", each, n_trials) for n, each in enumerate(turns, n_before + 1)]
