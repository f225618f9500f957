"""Decoding a stored session again."""

from dataclasses import replace

from workbench.core.events import Decision
from workbench.store.session import Session


def redecode(session: Session) -> list[tuple[Decision, Decision]]:
    """Each decision that a model made online, with the one that the stored samples give now."""
    models = {key: session.model(key) for key in session.packed_models}
    return [
        (online, models[online.model].decide(session, replace(online, label="", scores={})))
        for online in session.decisions
        if online.model in models and not online.withheld
    ]
