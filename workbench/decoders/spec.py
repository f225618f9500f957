"""What the registry knows of a decoder without importing it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from workbench.decoders.base import Decoder


@dataclass(frozen=True)
class DecoderSpec:
    """A named decoder: a class in this package, as 'module:Class', with some parameters set.

    Its epochs are cut at ``rate_hz``, or at the recording's own rate if that is lower or this is
    None. One that has ``subsample`` trains on a balanced random part of the epochs, as in the
    2020 paper; any other is given them all and must weigh the classes itself. One that
    ``needs_feedback`` must be told what was on the screen in each epoch. ``ssvep_rate_hz`` replaces
    the rate for that task, whose harmonics lie higher.
    """

    name: str
    summary: str
    target: str
    tasks: tuple[str, ...]
    params: Mapping[str, Any] = field(default_factory=dict)
    rate_hz: float | None = 100.0
    subsample: bool = False
    needs_feedback: bool = False
    ssvep_rate_hz: float | None = None

    def rate_for(self, task: str) -> float | None:
        return (self.ssvep_rate_hz if task == "ssvep" else None) or self.rate_hz

    def settled_by(self, task: str | None) -> str | None:
        """A task chosen for several decoders at once binds only those that have a choice."""
        return task if len(self.tasks) > 1 else None

    def load(self) -> "type[Decoder]":
        module, name = self.target.split(":")
        kind: type[Decoder] = getattr(import_module(f"workbench.decoders.{module}"), name)
        return kind


IMAGERY, ERROR, SSVEP = ("imagery",), ("error",), ("ssvep",)
