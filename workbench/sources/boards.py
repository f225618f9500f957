"""Amplifiers that have no LSL program, put on LSL through BrainFlow."""

import re
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from workbench.core.channels import Channel
from workbench.core.errors import WorkbenchError, unknown_choice
from workbench.sources.lsl import clock
from workbench.sources.outlets import sample_outlet

NOT_INSTALLED = (
    "Boards need BrainFlow. Install it with: pip install 'hybrid-bci-workbench[devices]'"
)
_TICK_S = 0.01
_SERIAL = re.compile(r"cyton(-daisy)?|ganglion|.*-bled|freeeeg.*|neuropawn.*|ironbci.*|shimmer.*")
_EXTRAS = {"analog_channels": "Aux", "accel_channels": "Accel"}


@dataclass(frozen=True)
class Board:
    """``needs_port`` is true of those that BrainFlow cannot find by itself."""

    name: str
    number: int
    n_channels: int
    rate_hz: float
    needs_port: bool


def boards() -> list[Board]:
    """Every board that has EEG; none without BrainFlow. This looks for no device."""
    if find_spec("brainflow") is None:
        return []
    from brainflow import board_shim as flow

    flow.BoardShim.disable_board_logger()
    found = []
    for member in flow.BoardIds:
        with suppress(flow.BrainFlowError):
            about = flow.BoardShim.get_board_descr(member.value)
            name = member.name.replace("_BOARD", "").lower().replace("_", "-")
            if eeg := about.get("eeg_channels"):
                serial = bool(_SERIAL.fullmatch(name))
                found.append(Board(name, member.value, len(eeg), about["sampling_rate"], serial))
    return sorted(found, key=lambda board: board.name)


def parse_board(target: str) -> tuple[Board, str, bool]:
    """'BOARD[@PORT]' or 'playback:BOARD@FILE' -> the board, its port, and whether it plays back"""
    if not (known := boards()):
        raise WorkbenchError(NOT_INSTALLED)
    name, _, port = target.partition("@")
    name = name.lower().replace("_", "-").removesuffix("-board")
    playing = name.startswith("playback")
    name = name.partition(":")[2] if playing else name
    board = next((each for each in known if name in (each.name, str(each.number))), None)
    if playing and not (name and Path(port).is_file()):
        raise WorkbenchError(
            f"'{target}' names no board and file to play back. Write it as "
            "brainflow:playback:BOARD@FILE, with a file that BrainFlow wrote."
        )
    if board is None:
        raise unknown_choice("board", name, [each.name for each in known])
    if board.needs_port and not port:
        raise WorkbenchError(
            f"The {name} board needs its port, as in brainflow:{name}@COM3 or "
            f"brainflow:{name}@/dev/ttyUSB0."
        )
    return board, port, playing


def port_settings(port: str, serial: bool) -> dict[str, Any]:
    """BrainFlow's parameters for a serial port, a Bluetooth or IP address, or a serial number."""
    if not port:
        return {}
    if address := re.fullmatch(r"(\d+(?:\.\d+){3})(?::(\d+))?", port):
        return {"ip_address": address[1], "ip_port": int(address[2] or 6789)}
    if re.fullmatch(r"(?i)([0-9a-f]{2}:){5}[0-9a-f]{2}", port):
        return {"mac_address": port}
    return {"serial_port" if serial or re.match(r"(?i)COM\d|/", port) else "serial_number": port}


def _channels(about: dict[str, Any]) -> dict[int, Channel]:
    """By BrainFlow's row. Analog inputs are kept, since that is where a photodiode goes."""
    rows = about["eeg_channels"]
    names = about.get("eeg_names", "").split(",")
    names = names if len(names) == len(rows) else [f"EEG {n + 1}" for n in range(len(rows))]
    channels = dict(zip(rows, map(Channel, names), strict=True))
    for key, word in _EXTRAS.items():
        for number, row in enumerate(about.get(key, ()), 1):
            channels.setdefault(row, Channel(f"{word} {number}", "misc"))
    return channels


def serve_board(
    target: str, name: str, wanted: Callable[[], bool], on_open: Callable[[], None]
) -> None:
    """Send a board as the LSL stream ``name``, for as long as it is ``wanted``."""
    board, port, playing = parse_board(target)
    from brainflow import board_shim as flow

    parameters = flow.BrainFlowInputParams()
    playback = {"file": port, "master_board": board.number}
    vars(parameters).update(playback if playing else port_settings(port, board.needs_port))
    shim = flow.BoardShim(
        flow.BoardIds.PLAYBACK_FILE_BOARD if playing else board.number, parameters
    )
    about = flow.BoardShim.get_board_descr(board.number)
    channels = _channels(about)
    try:
        shim.prepare_session()
        made_up = {"simulated": board.name == "synthetic"}
        outlet = sample_outlet(name, list(channels.values()), board.rate_hz, made_up)
        on_open()
        while not outlet.wait_for_consumers(0.1):
            if not wanted():
                return
        shim.start_stream()
        while wanted():
            time.sleep(_TICK_S)
            data = shim.get_board_data()
            if data.shape[1]:
                stamps_s = data[about["timestamp_channel"]] + _wall_to_lsl_s()
                outlet.push_chunk(data[list(channels)].T.astype("f4", "C"), stamps_s.tolist())
    except flow.BrainFlowError as error:
        raise WorkbenchError(
            f"The {board.name} board does not answer ({str(error).partition(':')[0]}). Check that "
            f"it is on, that no other program holds it, and its port ({port or 'none given'})."
        ) from error
    finally:
        with suppress(flow.BrainFlowError):
            shim.release_session()


def _wall_to_lsl_s() -> float:
    """BrainFlow stamps with the wall clock. Any one reading of the offset may be interrupted."""
    return max(clock() - time.time() for _ in range(3))
