"""Limits far above real use. A file that passes them is almost surely damaged."""

from workbench.core.errors import WorkbenchError

MOST_CHANNELS = 2048
RATES_HZ = (0.01, 100_000.0)
MOST_VALUES = 10**11
MOST_EVENTS = 1_000_000


def check_shape(name: str, n_channels: int, rate_hz: float, n_samples: int = 0) -> None:
    """Refuse a recording before any memory or time is spent on it."""
    if n_channels > MOST_CHANNELS:
        problem = f"{n_channels} channels, and the limit is {MOST_CHANNELS}"
    elif not RATES_HZ[0] <= rate_hz <= RATES_HZ[1]:
        problem = f"a rate of {rate_hz:g} Hz, outside {RATES_HZ[0]:g} to {RATES_HZ[1]:g} Hz"
    elif n_channels * n_samples > MOST_VALUES:
        problem = f"{n_channels * n_samples:.2g} values, and the limit is {MOST_VALUES:.0e}"
    else:
        return
    raise WorkbenchError(
        f"{name} has {problem}. Check that it is the right file, undamaged, with a column for each "
        "channel."
    )


def check_event_count(name: str, n_events: int) -> None:
    if n_events > MOST_EVENTS:
        raise WorkbenchError(
            f"{name} has over {MOST_EVENTS} events, which is the limit. Check that its marker "
            "channel holds event codes, and not a signal."
        )
