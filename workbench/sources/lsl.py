"""The way in to Lab Streaming Layer: its configuration, its clock and finding streams."""

import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from workbench.store.preferences import load_preferences

# Known peers are asked half a second into a search, so a shorter one misses streams.
SEARCH_S = 0.8

_LOOPBACK = """\
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
Interfaces = {127.0.0.1}
[lab]
KnownPeers = {127.0.0.1}
"""
_LAB_NETWORK = "[multicast]\nResolveScope = site\n"


def configuration(lab_network: bool) -> str:
    """liblsl's settings: discovery on this machine alone, unless the user opened it up."""
    return (_LAB_NETWORK if lab_network else _LOOPBACK) + "[log]\nlevel = -3\n"


@cache
def lsl() -> Any:
    """pylsl, configured before its first use. A file that ``LSLAPICFG`` names takes precedence."""
    import pylsl

    # liblsl would fall back to multicast if the named file were missing.
    if not Path(os.environ.get("LSLAPICFG", "")).is_file():
        pylsl.util.set_config_content(configuration(load_preferences().lab_network))
    return pylsl


def clock() -> float:
    """Seconds on the clock that all samples and events are stamped with."""
    return float(lsl().local_clock())


@dataclass(frozen=True)
class StreamEntry:
    """A stream that answered a search."""

    name: str
    kind: str
    host: str
    source_id: str
    n_channels: int
    rate_hz: float
    is_markers: bool

    @classmethod
    def of(cls, info: Any) -> "StreamEntry":
        markers = (
            info.channel_format() == lsl().cf_string
            or not info.nominal_srate()
            or info.type().lower() == "markers"
        )
        return cls(
            info.name(),
            info.type(),
            info.hostname(),
            info.source_id(),
            info.channel_count(),
            info.nominal_srate(),
            markers,
        )

    def answers_to(self, selector: str) -> bool:
        """A stream is chosen by NAME, or by NAME@SOURCE_ID or NAME@HOST among namesakes."""
        return selector in (self.name, f"{self.name}@{self.source_id}", f"{self.name}@{self.host}")

    def belongs_to(self, eeg_name: str) -> bool:
        """Whether this is the marker stream of an EEG stream, going by their names."""
        rest = self.name.removeprefix(eeg_name).strip(" -_").lower()
        return self.name.startswith(eeg_name) and rest in ("", "markers", "events", "annotations")


def search() -> list[tuple[StreamEntry, Any]]:
    """Every stream in reach, with the handle that opens it."""
    return [(StreamEntry.of(info), info) for info in lsl().resolve_streams(SEARCH_S)]


def list_streams() -> list[StreamEntry]:
    return sorted((entry for entry, _ in search()), key=lambda entry: entry.name)
