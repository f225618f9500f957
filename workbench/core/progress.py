"""How long work says where it is."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
Listener = Callable[[float, str], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_span: ContextVar[tuple[float, float]] = ContextVar("span", default=(0.0, 1.0))


@contextmanager
def reporting_to(listener: Listener) -> Iterator[None]:
    """Send the share done and a description to ``listener``, which may raise to cancel."""
    tokens = _listener.set(listener), _span.set((0.0, 1.0))
    try:
        yield
    finally:
        _listener.reset(tokens[0])
        _span.reset(tokens[1])


@contextmanager
def stage(index: int, n_stages: int, doing: str) -> Iterator[None]:
    """One of some equal shares of the work at hand. Stages within it divide that share."""
    start, width = _span.get()
    _span.set((start + width * index / n_stages, width / n_stages))
    try:
        if listener := _listener.get():
            listener(_span.get()[0], doing)
        yield
    finally:
        _span.set((start, width))


def tracked(items: Sequence[T], doing: str) -> Iterator[T]:
    """Iterate, with each item a ``stage``."""
    if _listener.get() is None:
        yield from items
        return
    for index, item in enumerate(items):
        with stage(index, len(items), doing):
            yield item
