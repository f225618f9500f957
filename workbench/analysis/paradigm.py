"""The analysis that belongs to a session's paradigm, for one participant."""

from collections.abc import Sequence

from workbench.analysis.findings import Document
from workbench.analysis.options import Options
from workbench.core.errors import WorkbenchError, listed
from workbench.core.events import valid_events
from workbench.store.session import Session


def own_analysis(session: Session) -> str | None:
    """The name of the study whose analysis fits this session's labels, if one does."""
    if session.protocol and session.protocol.paradigm not in ("ssvep-hybrid", "hand-correction"):
        return None
    offline = [event for event in valid_events(session.events) if event.phase != "online"]
    if any(event.label("ssvep") for event in offline):
        return "ssvep-hybrid"
    labels = {event.label(task) for event in offline for task in ("imagery", "error")}
    return (
        "hand-correction" if {"open", "close"} <= labels and labels & {"correct", "error"} else None
    )


def own_document(sessions: Sequence[Session], options: Options) -> Document:
    from workbench.analysis.hand import sections as hand
    from workbench.analysis.ssvep import sections as ssvep

    name = next(filter(None, map(own_analysis, sessions)), None)
    if name is None:
        raise WorkbenchError(f"{listed(s.name for s in sessions)} has no analysis of its own.")
    return (ssvep.person_document if name == "ssvep-hybrid" else hand.person_document)(
        sessions, options
    )
