"""Starting the window."""

import signal
import sys
from importlib import import_module
from threading import Thread
from types import TracebackType

from PyQt6.QtCore import QTimer
from PyQt6.QtGui import QIcon
from PyQt6.QtWidgets import QApplication

from workbench.core.errors import explain
from workbench.core.montage import position
from workbench.core.paths import resource
from workbench.gui.main_window import MainWindow
from workbench.gui.theme import apply_theme
from workbench.live.logs import log, log_to
from workbench.store.preferences import load_preferences


def warm_up() -> None:
    """Import, while the user reads the start page, what would stall their first click."""
    for name in ("pyqtgraph", "scipy.signal", "scipy.ndimage", "workbench.decoders.base"):
        import_module(name)
    position("Cz")


def open_main_window() -> MainWindow:
    sys.setswitchinterval(0.001)  # or drawing waits 5 ms at a time behind any busy thread
    apply_theme(load_preferences().theme)
    window = MainWindow()
    window.setWindowIcon(QIcon(str(resource("icons", "workbench.svg"))))
    window.show()
    QTimer.singleShot(100, Thread(target=warm_up, daemon=True).start)
    return window


def run_application() -> int:
    log_to(None)
    application = QApplication(["bci-workbench"])
    application.setDesktopFileName("bci-workbench")
    window = open_main_window()

    def report(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        # Without a hook of our own, PyQt aborts the process.
        log.error("The window met an error.", exc_info=(kind, error, trace))
        window.state.notify(explain(error))

    sys.excepthook = report
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: application.exit())
    try:
        return application.exec()
    finally:
        window.shut_down()
