"""Forecasts from a calibration, or from separate recordings of imagery and of error signals."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from workbench.analysis.forecast.game import Pool
from workbench.analysis.forecast.outlook import Forecast, outlooks
from workbench.analysis.validation import Held
from workbench.core.epochs import Epochs
from workbench.core.errors import WorkbenchError, listed
from workbench.core.progress import tracked
from workbench.core.recording import Recording, Window
from workbench.decoders.auto import Auto
from workbench.decoders.base import FEWEST_EPOCHS
from workbench.decoders.folds import trial_folds
from workbench.decoders.model import epochs_for, require_epochs
from workbench.decoders.registry import check_task, decoder_spec
from workbench.paradigms.cursor import CursorProtocol
from workbench.paradigms.protocol import Protocol


def cursor_protocol(
    protocol: Protocol | None,
    origin: str,
    imagery_decoder: str | None = None,
    error_decoders: Sequence[str] = (),
) -> CursorProtocol:
    """The game to play, with other decoders if any are named."""
    if not isinstance(protocol, CursorProtocol):
        raise WorkbenchError(
            f"{origin} is not of a cursor protocol, and a forecast plays the cursor game. "
            "Give other recordings by task, with --imagery and --error."
        )
    changes = {"imagery_decoder": imagery_decoder, "error_decoders": list(error_decoders)}
    return protocol.model_copy(update={name: value for name, value in changes.items() if value})


def from_calibration(
    recordings: Sequence[Recording], protocol: CursorProtocol, seed: int = 0
) -> Forecast:
    """From the calibration blocks alone, with the protocol's decoders."""
    epochs = {
        task: epochs_for("auto", recordings, task, window_s, lambda e: e.phase == "calibration")
        for task, window_s in protocol.windows_s().items()
    }
    return _forecast(epochs, protocol, seed)


def advice(protocol: Protocol, recordings: Sequence[Recording], seed: int = 0) -> list[str]:
    """Which control to recommend after calibration, where the protocol's game can be forecast."""
    if not isinstance(protocol, CursorProtocol):
        return []
    try:
        return [from_calibration(recordings, protocol, seed).recommendation()]
    except WorkbenchError as error:
        return [f"No kind of control can be recommended yet. {error}"]


def from_recordings(
    imagery: Sequence[Recording],
    error: Sequence[Recording],
    protocol: CursorProtocol,
    window_s: Window | None = None,
    seed: int = 0,
) -> Forecast:
    """Either list may be empty. ``window_s`` is that of the imagery, which is cut into steps."""
    epochs = {}
    if imagery:
        whole = epochs_for("auto", imagery, "imagery", window_s)
        epochs["imagery"] = in_steps(whole, protocol.epoch_s)
    if error:
        epochs["error"] = epochs_for("auto", error, "error", (0.0, protocol.epoch_s))
    return _forecast(epochs, protocol, seed)


def in_steps(epochs: Epochs, step_s: float) -> Epochs:
    """Each epoch as consecutive pieces of a step's length, which stay one trial."""
    layout = epochs.layout
    span, width = layout.span(epochs.data.shape[-1]), round(step_s * layout.rate_hz)
    if (n_pieces := (span.stop - span.start) // width) < 1:
        return epochs
    pieces = [
        epochs.data[..., at * width : span.start + (at + 1) * width] for at in range(n_pieces)
    ]
    start_s = float(epochs.times_s[span.start])
    return replace(
        epochs.take(np.arange(len(epochs)).repeat(n_pieces)),
        data=np.stack(pieces, axis=1).reshape(-1, *pieces[0].shape[1:]),
        layout=replace(layout, window_s=(start_s, start_s + width / layout.rate_hz)),
    )


def _forecast(epochs: Mapping[str, Epochs], protocol: CursorProtocol, seed: int) -> Forecast:
    decoders = {
        "imagery": [protocol.imagery_decoder],
        "error": protocol.error_decoders,
        "ssvep": [protocol.ssvep_decoder],
    }
    for task in epochs:
        for name in decoders[task]:
            check_task(name, task)
            if decoder_spec(name).needs_feedback:
                raise WorkbenchError(f"'{name}' combines sources. Name a decoder for {task} alone.")
    pools, sources = {}, {}
    notes: list[str] = []
    for task in tracked(list(epochs), "Decoding held-out epochs"):
        own, decoder = epochs[task], Auto(epochs[task].layout, decoders[task])
        require_epochs(own, FEWEST_EPOCHS + 2)
        classes, codes = np.unique(own.labels, return_inverse=True)
        if len(classes) != 2:
            raise WorkbenchError(
                f"The cursor has two directions, but the {task} has the classes {listed(classes)}. "
                "Label two of them, with --events."
            )
        folds = trial_folds(own.labels, own.groups, seed=seed)
        proba = decoder.fit_held_out(decoder.prepare(own.data, own.groups), own.labels, folds)
        sources[task] = ", ".join(decoders[task]), Held(own, (*classes.tolist(),), [proba]).score()
        if task == "ssvep" and classes[1] != protocol.flicker()["right"]:
            proba, codes = proba[:, ::-1], 1 - codes
        pools[task] = Pool(np.log(proba[:, 1] / proba[:, 0]), codes, own.groups)
        notes += own.notes
    if protocol.cleaning:
        notes.append("The forecast leaves out the protocol's cleaning.")
    simulated = any(own.simulated for own in epochs.values())
    steady, with_loss = outlooks(pools, protocol, seed)
    return Forecast(protocol, sources, steady, with_loss, simulated, tuple(dict.fromkeys(notes)))
