"""Log files: one beside each session, and one for what happens between sessions."""

import logging
import platform
from contextlib import suppress
from pathlib import Path

import workbench
from workbench.core.paths import user_folder

log = logging.getLogger("workbench")
_FORMAT = logging.Formatter("%(asctime)s %(processName)s %(levelname)s %(message)s")
_LARGEST_BYTES = 1_000_000


def log_path(session: Path | None = None) -> Path:
    return session.with_name(f"{session.name}.log") if session else user_folder() / "workbench.log"


class _Appender(logging.Handler):
    """Opens the file for each line, so that every process can add to it and none holds it."""

    def __init__(self) -> None:
        super().__init__()
        self.session: Path | None = None

    def emit(self, record: logging.LogRecord) -> None:
        if self.session is None and record.levelno < logging.WARNING:
            return
        with suppress(OSError):  # a full disk must not turn a warning into a crash
            path = log_path(self.session)
            if self.session is None and path.exists() and path.stat().st_size > _LARGEST_BYTES:
                path.replace(path.with_suffix(".old.log"))
            with path.open("a", encoding="utf-8", errors="replace") as file:
                file.write(f"{_FORMAT.format(record)}\n")


_appender = _Appender()


def log_to(session: Path | None) -> None:
    """Send this process's log to a session's file. With None, only its problems are kept."""
    _appender.session = session
    log.setLevel(logging.INFO)
    log.propagate = False
    log.addHandler(_appender)


def begin_log(session: Path, what: object) -> None:
    log_to(session)
    system = f"Python {platform.python_version()}, {platform.system()} {platform.release()}"
    log.info("Workbench %s on %s records %s.", workbench.__version__, system, what)
