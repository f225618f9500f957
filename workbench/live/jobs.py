"""Long computations in another process, where they can be cancelled and cannot stall a window."""

import multiprocessing
import os
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection
from threading import Thread
from typing import Any

import psutil

from workbench.core.errors import WorkbenchError, explain
from workbench.core.progress import Listener, reporting_to
from workbench.live.logs import log
from workbench.live.process import CONTEXT, spawn

_REPORT_S = 0.1


class JobProcess:
    """Runs one function at a time, and stays for the next so that its imports are paid once."""

    def __init__(self) -> None:
        self._pipe, theirs = CONTEXT.Pipe()
        self._process = spawn("job", _serve, theirs)
        theirs.close()

    @property
    def alive(self) -> bool:
        return self._process.is_alive()

    def call(self, function: Callable[..., Any], args: tuple[Any, ...], listener: Listener) -> Any:
        """Wait for the function's result. It, its arguments and its result must pickle."""
        try:
            self._pipe.send((function, args))
            while (reply := self._pipe.recv())[0] == "progress":
                listener(*reply[1:])
        except (EOFError, OSError) as error:
            raise WorkbenchError(
                "The computation stopped unexpectedly, perhaps for want of memory. Nothing is "
                "lost; try again with fewer sessions or decoders."
            ) from error
        if reply[0] == "failed":
            raise WorkbenchError(reply[1])
        return reply[1]

    def kill(self) -> None:
        """End it, and any processes that it started."""
        if self.alive:
            _kill_children(self._process.pid)
            self._process.kill()
        self._process.join()


def _kill_children(pid: int | None) -> None:
    with suppress(psutil.Error):
        for child in psutil.Process(pid).children(recursive=True):
            child.kill()


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        _kill_children(None)
        os._exit(0)


def _serve(pipe: "Connection[Any, Any]") -> None:
    Thread(target=_leave_with_parent, daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(5)  # a live session comes first
    import_module("scipy.signal")
    reported_s = 0.0

    def report(share: float, doing: str) -> None:
        nonlocal reported_s
        if time.monotonic() - reported_s > _REPORT_S:
            reported_s = time.monotonic()
            pipe.send(("progress", share, doing))

    with suppress(EOFError, ConnectionError):
        while True:
            function, args = pipe.recv()
            try:
                with reporting_to(report):
                    pipe.send(("done", function(*args)))
            except Exception as error:
                if not isinstance(error, WorkbenchError):
                    log.exception("A job failed.")
                pipe.send(("failed", explain(error)))
