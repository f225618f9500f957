"""The decoders by name. Listing them imports none of them."""

import pkgutil
from importlib import import_module
from typing import TYPE_CHECKING, Any

from workbench.core.epochs import Layout
from workbench.core.errors import WorkbenchError, unknown_choice
from workbench.decoders import catalogue
from workbench.decoders.spec import DecoderSpec

if TYPE_CHECKING:
    from workbench.decoders.base import Decoder


def _catalogued() -> dict[str, DecoderSpec]:
    families = (module.name for module in pkgutil.iter_modules(catalogue.__path__))
    lists = (import_module(f"{catalogue.__name__}.{family}").SPECS for family in families)
    return {spec.name: spec for specs in lists for spec in specs}


DECODERS = _catalogued()
USUAL_DECODERS = {"imagery": "csp", "error": "errp-wm", "ssvep": "fbcca"}


def decoder_spec(name: str) -> DecoderSpec:
    if name not in DECODERS:
        raise unknown_choice("decoder", name, DECODERS)
    return DECODERS[name]


def plain_decoders(*tasks: str) -> list[str]:
    """Those that read any of these tasks by itself, and so can be part of a combination."""
    specs = (spec for spec in DECODERS.values() if not spec.needs_feedback)
    return [spec.name for spec in specs if set(tasks) & set(spec.tasks)]


def check_task(name: str, task: str) -> None:
    """Refuse a decoder that is made for another task."""
    if task not in (tasks := decoder_spec(name).tasks):
        raise WorkbenchError(
            f"'{name}' is a decoder for {' or '.join(tasks)}, not {task}. "
            "`bci-workbench decoders` lists the choices."
        )


def make_decoder(name: str, layout: Layout | None = None, **params: Any) -> "Decoder":
    """An unfitted scikit-learn estimator for epochs of this layout.

    Every decoder takes ``cleaning``: some of the steps 'noisy', 'channels' and 'ica'.
    """
    spec = decoder_spec(name)
    if cleaning := params.pop("cleaning", None):
        from workbench.decoders.cleaned import Cleaned

        return Cleaned(layout, name, params, cleaning)
    return spec.load()(layout=layout, **{**spec.params, **params})
