"""The decoders of Mousavi, Krol & de Sa 2020."""

from workbench.decoders.spec import ERROR, IMAGERY, DecoderSpec

SPECS = [
    DecoderSpec(
        "csp", "Common spatial patterns of 7–30 Hz power", "csp:Csp", IMAGERY, subsample=True
    ),
    DecoderSpec(
        "errp-csp",
        "Common spatial patterns of 1–30 Hz power after the feedback",
        "csp:Csp",
        ERROR,
        {"band_hz": (1.0, 30.0), "window_s": (0.05, 0.95)},
        subsample=True,
    ),
    DecoderSpec(
        "errp-wm",
        "Windowed means of the error potential on four midline electrodes",
        "windowed_means:WindowedMeans",
        ERROR,
        subsample=True,
    ),
    DecoderSpec(
        "hybrid",
        "Imagery, weighed against the error response to the last step",
        "hybrid:Hybrid",
        IMAGERY,
        subsample=True,
        needs_feedback=True,
    ),
]
