"""Telling that a file is being recorded: its writer holds a lock on the journal beside it."""

import io
import sys
from pathlib import Path


def journal_path(path: Path) -> Path:
    return path.with_name(path.name + ".journal")


def try_lock(file: io.FileIO) -> bool:
    """Take a lock that ends with this process, however it ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(0)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:
        pass  # some network drives have no locks; an existing file is still never replaced
    return True


def is_being_written(path: Path) -> bool:
    try:
        with io.FileIO(journal_path(path)) as journal:
            return not try_lock(journal)
    except OSError:
        return False
