"""What a command prints."""

import json
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Output:
    """One result, for programs and for people. ``notes`` go to standard error either way."""

    data: Mapping[str, Any]
    text: str
    notes: Iterable[str] = ()
    exit_code: int = 0


def say(text: str) -> None:
    """Tell the user something while a command works."""
    print(text, file=sys.stderr, flush=True)


def emit(output: Output, as_json: bool) -> None:
    for note in dict.fromkeys(output.notes):
        say(f"Note: {note}")
    text = json.dumps(_plain(output.data), indent=1) if as_json else output.text
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), flush=True)


def _plain(value: Any) -> Any:
    """JSON has no NaN, and knows no NumPy."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Aligned columns. Numbers get three decimals, and a missing one a dash."""

    def cell(value: object) -> str:
        if isinstance(value, float):
            return f"{value:.3f}" if math.isfinite(value) else "-"
        return "-" if value is None else str(value)

    lines = [list(header), *([cell(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
