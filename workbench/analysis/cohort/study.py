"""What an analysis must give in order to run over a cohort."""

import pkgutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from workbench.analysis import studies
from workbench.analysis.findings import Section
from workbench.analysis.options import Options
from workbench.core.errors import unknown_choice
from workbench.store.session import Session

Measured = dict[str, Any]


@dataclass(frozen=True)
class Study:
    """An analysis in two stages.

    ``measure`` takes one participant's sessions, oldest first. It runs in another process and its
    result is cached as JSON, so arrays and tuples come back as lists. A list under 'notes' is shown
    to the user. ``conclude`` takes those results by participant, of which there is at least one.
    The paragraphs of a section titled 'Methods' join those made from the files and the options.
    """

    summary: str
    measure: Callable[[Sequence[Session], Options], Measured]
    conclude: Callable[[Mapping[str, Measured], Options], Sequence[Section]]


def study_names() -> list[str]:
    return [module.name.replace("_", "-") for module in pkgutil.iter_modules(studies.__path__)]


def check_study(name: str) -> None:
    if name not in study_names():
        raise unknown_choice("analysis", name, study_names())


def load_study(name: str) -> Study:
    check_study(name)
    study: Study = import_module(f"{studies.__name__}.{name.replace('-', '_')}").STUDY
    return study
