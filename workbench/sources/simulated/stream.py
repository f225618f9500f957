"""The simulated participant as an amplifier on LSL."""

import socket
import time
from collections.abc import Callable
from contextlib import suppress

from workbench.core.events import parse_marker
from workbench.sources.lsl import clock
from workbench.sources.outlets import sample_outlet
from workbench.sources.simulated.participant import Participant

_TICK_S = 0.01


def simulate(
    participant: Participant,
    name: str,
    wanted: Callable[[], bool] = lambda: True,
    on_open: Callable[[], None] = lambda: None,
) -> None:
    """Stream in real time for as long as that is ``wanted``.

    The participant's eyes are a loopback port, named in the stream's description, to which a
    recorder on this machine sends each event as 'TIME JSON'.
    """
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as eyes:
        eyes.bind(("127.0.0.1", 0))
        eyes.setblocking(False)
        about = {"simulated": True, "stimulus_port": eyes.getsockname()[1]}
        outlet = sample_outlet(name, participant.channels, participant.rate_hz, about)
        on_open()
        start_s = clock()
        while wanted():
            time.sleep(_TICK_S)
            with suppress(BlockingIOError, ValueError):
                while True:
                    time_s, text = eyes.recv(65_536).decode().split(" ", 1)
                    participant.perceive(parse_marker(text, float(time_s) - start_s))
            due = int((clock() - start_s) * participant.rate_hz) - participant.n_samples
            if due > 0:
                values = participant.generate(min(due, round(participant.rate_hz)))
                outlet.push_chunk(
                    values, start_s + (participant.n_samples - 1) / participant.rate_hz
                )
