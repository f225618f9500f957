"""The pictures and sounds that a protocol names, which a lab may replace with its own."""

import wave
from pathlib import Path

from workbench.core.errors import WorkbenchError
from workbench.core.paths import natural

MOST_FRAMES = 300
_PICTURES = (".png", ".jpg", ".jpeg", ".bmp", ".webp")


def film_frames(folder: Path) -> list[Path]:
    """The pictures in a folder in the order of their names, with 2 before 10."""

    if not folder.is_dir():
        raise WorkbenchError(f"There is no folder {folder.absolute()}. Correct the setting frames.")
    visible = (path for path in folder.iterdir() if not path.name.startswith("."))
    frames = [path for path in visible if path.suffix.lower() in _PICTURES]
    if not 2 <= len(frames) <= MOST_FRAMES:
        raise WorkbenchError(
            f"{folder} holds {len(frames)} pictures. Give it from 2 to {MOST_FRAMES} PNG or JPEG "
            "files, numbered from the start of the movement to its end."
        )
    return sorted(frames, key=lambda path: natural(path.stem.lower()))


def check_sound(path: Path) -> None:
    try:
        with wave.open(str(path)) as sound:
            sound.readframes(1)
    except (OSError, EOFError, wave.Error) as error:
        reason = getattr(error, "strerror", None) or "it is not an uncompressed WAV file"
        raise WorkbenchError(
            f"The sound {path} cannot be used: {reason}. Save it there as a 16-bit WAV file."
        ) from error
