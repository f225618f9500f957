"""Qt's signals, under a name whose type is right."""

from collections.abc import Callable

from PyQt6.QtCore import pyqtSignal

# PyQt's own stubs take the optional ``arguments`` for a required one.
Signal: Callable[..., pyqtSignal] = pyqtSignal
