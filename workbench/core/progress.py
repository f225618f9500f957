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


def tracked(items: Sequence[T], doing: str) -> Iterator[T]:
    """Iterate, reporting progress. Nested loops divide their parent's share among themselves."""
    listener = _listener.get()
    if listener is None:
        yield from items
        return
    start, width = _span.get()
    try:
        for index, item in enumerate(items):
            _span.set((start + width * index / len(items), width / len(items)))
            listener(_span.get()[0], doing)
            yield item
    finally:
        _span.set((start, width))
