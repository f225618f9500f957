"""The measured delay of each set-up: an amplifier and a monitor."""

from datetime import date
from pathlib import Path

from pydantic import BaseModel, Field, TypeAdapter, ValidationError

from workbench.core.paths import replacing, user_folder


class SetUp(BaseModel):
    """``delay_s`` runs from an event's stamp to its light, on the clock of the samples."""

    source: str
    monitor: str
    delay_s: float = Field(ge=-1, le=1)
    jitter_s: float
    measured: date


_LIST = TypeAdapter(list[SetUp])


def _path() -> Path:
    return user_folder() / "timing.json"


def set_ups() -> list[SetUp]:
    """With a damaged file every set-up counts as unmeasured, which the user is told."""
    try:
        return _LIST.validate_json(_path().read_bytes())
    except (FileNotFoundError, ValidationError):
        return []


def known_delay_s(source: str, monitor: str) -> float | None:
    return next((s.delay_s for s in set_ups() if (s.source, s.monitor) == (source, monitor)), None)


def remember_set_up(source: str, monitor: str, delay_s: float, jitter_s: float) -> None:
    new = SetUp(
        source=source, monitor=monitor, delay_s=delay_s, jitter_s=jitter_s, measured=date.today()
    )
    others = [each for each in set_ups() if (each.source, each.monitor) != (source, monitor)]
    with replacing(_path(), overwrite=True) as scratch:
        scratch.write_bytes(_LIST.dump_json([new, *others], indent=1))
