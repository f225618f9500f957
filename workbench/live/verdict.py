"""What to do after calibration, in words for someone who has a participant waiting."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from workbench.core.errors import listed
from workbench.live.messages import Trained

_REMINDERS = {
    "imagery": "to feel the movement rather than picture it",
    "error": "to judge every move as good or bad",
    "ssvep": "to look straight at the light",
}


@dataclass(frozen=True)
class Verdict:
    advice: Literal["go on", "calibrate more", "mend"]
    headline: str
    detail: str


def judge(trained: Trained, poor_electrodes: Sequence[str]) -> Verdict:
    """Go on if any model beats chance. If none does, blame poor electrodes before the person."""
    scored = [(r.accuracy, r.chance) for r in trained.results if r.accuracy and r.chance]
    accuracy, chance = max(scored, key=lambda pair: pair[0] - pair[1], default=(0.0, 1.0))
    measured = (
        f"On calibration trials that it had not seen, the computer was right {accuracy:.0%} of the "
        f"time. Guessing can reach {chance:.0%}."
        if scored
        else trained.problem or "There were too few trials to tell how well it works."
    )
    poor = listed(poor_electrodes)
    if accuracy > chance:
        aside = f" The signal is poor at {poor}; mend that in the rest." if poor_electrodes else ""
        return Verdict("go on", "The calibration worked. Go on.", measured + aside)
    if poor_electrodes:
        return Verdict("mend", f"Mend these electrodes, then calibrate more: {poor}.", measured)
    if not scored:
        return Verdict("calibrate more", "Too little to go on. Calibrate more.", measured)
    how = " and ".join(dict.fromkeys(_REMINDERS[result.task] for result in trained.results))
    hint = f" Remind the participant to keep still, and {how}."
    return Verdict("calibrate more", "Not reliable yet. Calibrate more.", measured + hint)
