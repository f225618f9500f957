"""Files that belong to a recording and lie beside it."""

from collections.abc import Iterable
from pathlib import Path


def find_beside(path: Path, names: Iterable[str]) -> Path | None:
    """The first of these that is in the same folder, in upper or lower case."""
    present = {other.name.lower(): other for other in path.parent.iterdir()}
    for name in names:
        for found in (path.parent / name, present.get(name.lower())):
            if found is not None and found.is_file():
                return found
    return None


def events_beside(path: Path) -> Path | None:
    stem = path.name.lower().removesuffix(".gz").rpartition(".")[0]
    stems = (stem, stem.removesuffix("_raw").removesuffix("-raw").removesuffix("_eeg"))
    endings = [f"{mark}eve.{kind}" for mark in "-_" for kind in ("fif", "txt")] + [".eve"]
    endings += [
        f"{mark}{word}.{kind}"
        for mark in "_-."
        for word in ("events", "markers")
        for kind in ("tsv", "csv", "txt")
    ]
    return find_beside(path, (stem + ending for stem in stems for ending in endings))
