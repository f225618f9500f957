"""Hybrid BCI Workbench: motor imagery, error potentials and SSVEP in one tool.

The names in ``__all__`` are the public Python interface. Everything else may change.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Resolved on first use, so that starting a command or a child process imports nothing heavy.
_HOMES = {
    "Layout": "core.epochs",
    "WorkbenchError": "core.errors",
    "load_model": "store.models",
    "make_decoder": "decoders.registry",
    "open_session": "formats.reading",
    "save_model": "store.models",
    "train_model": "decoders.model",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'workbench' has no attribute {name!r}")
    return getattr(import_module(f"workbench.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
