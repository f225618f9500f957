"""Values as the user types them, in a command or in the window."""

import math
from contextlib import suppress

from workbench.core.errors import WorkbenchError


def parse_codes(text: str) -> dict[str, str]:
    """'T1=left,T2=right' as a mapping from event codes to labels."""
    codes: dict[str, str] = {}
    for pair in filter(str.strip, text.split(",")):
        code, _, label = map(str.strip, pair.rpartition("="))
        if not code or not label:
            raise WorkbenchError(f"'{pair}' is not CODE=LABEL. Write pairs like T1=left,T2=right.")
        if codes.setdefault(code, label) != label:
            raise WorkbenchError(f"The code {code} is given two labels. Give it one.")
    return codes


def parse_window(text: str) -> tuple[float, float]:
    """'0.5,3.5' as seconds after an event."""
    with suppress(ValueError):
        start_s, stop_s = map(float, text.split(","))
        if -math.inf < start_s < stop_s < math.inf:
            return start_s, stop_s
    raise WorkbenchError(f"'{text}' is not a start and a later end, such as 0.5,3.5.")


def parse_numbers(text: str) -> list[int]:
    """'3, 17' as the numbers of some blocks, trials or components."""
    words = text.replace(",", " ").split()
    if not all(word.isdecimal() for word in words):
        raise WorkbenchError(f"'{text}' is not a list of whole numbers, such as 3,17.")
    return list(map(int, words))
