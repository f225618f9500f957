"""The decoders of Mousavi & de Sa 2019."""

from workbench.decoders.spec import ERROR, DecoderSpec

SPECS = [
    DecoderSpec(
        "wm",
        "Windowed means of the error potential on every channel",
        "windowed_means:WindowedMeans",
        ERROR,
        {"band_hz": (0.5, 10.0), "electrodes": None, "baseline": False, "kaiser": True},
    ),
    DecoderSpec(
        "fbcsp", "Common spatial patterns in 11 bands", "common_patterns:CommonPatterns", ERROR
    ),
    DecoderSpec(
        "ctp",
        "Common temporal patterns in 11 bands",
        "common_patterns:CommonPatterns",
        ERROR,
        {"kind": "time"},
    ),
    DecoderSpec(
        "csp-ctp", "Common spatial, then temporal patterns", "common_patterns:CspCtp", ERROR
    ),
    DecoderSpec(
        "drm-s",
        "Riemannian distances in space, in 11 bands",
        "drm:Drm",
        ERROR,
        {"kinds": ("space",)},
    ),
    DecoderSpec(
        "drm-t", "Riemannian distances in time, in 11 bands", "drm:Drm", ERROR, {"kinds": ("time",)}
    ),
    DecoderSpec("drm-st", "Riemannian distances in space and in time", "drm:Drm", ERROR),
    DecoderSpec("crest", "CREST: drm-st and csp-ctp, combined", "crest:Crest", ERROR),
    DecoderSpec(
        "crest-wm",
        "CREST with windowed means",
        "crest:Crest",
        ERROR,
        {"parts": ("drm-st", "csp-ctp", "wm")},
    ),
]
