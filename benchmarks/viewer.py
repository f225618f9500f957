"""The live signal viewer while recording, beside plain pyqtgraph curves of the same samples.

python benchmarks/viewer.py [--seconds S] [--channels N] [--rate HZ] [--json]

Both fill a window of 1366 x 768 with 10 s of every channel. A frame counts only if it is painted
with new samples. With no display, Qt's offscreen platform is used.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Callable

import numpy as np
import psutil
import pyqtgraph as pg
from common import amplifier, private_mb, show, uncounted
from PyQt6.QtCore import QEventLoop, Qt, QTimer
from PyQt6.QtWidgets import QApplication

from workbench.core.recording import Recording
from workbench.gui.application import open_main_window
from workbench.gui.display import has_display
from workbench.gui.main_window import MainWindow
from workbench.gui.panels.signal.panel import SignalPanel
from workbench.live.process import end, spawn
from workbench.sources.spec import Source

SIZE = (1366, 768)
SPAN_S = 10.0
BASELINE_S = 10.0
OPENING = """
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QMainWindow
application = QApplication([])
{}
QTest.qWaitForWindowExposed(window)
window.repaint()
print(flush=True)
import os; os._exit(0)
"""
OURS = """import workbench.cli.main, workbench.cli.window
from workbench.gui.application import open_main_window
window = open_main_window()"""
EMPTY = "window = QMainWindow(); window.show()"


def opening_s(code: str) -> float:
    """From starting Python to a painted window: the median of three."""
    times_s = []
    for _ in range(3):
        start_s = time.perf_counter()
        line = [sys.executable, "-c", OPENING.format(code)]
        subprocess.run(line, check=True, capture_output=True)
        times_s.append(time.perf_counter() - start_s)
    return float(np.median(times_s))


def spin(seconds: float) -> float:
    """Run the event loop, and return the longest that it left a 5 ms timer waiting."""
    loop, beat = QEventLoop(), QTimer()
    start_s = last_s = time.perf_counter()
    longest_s = 0.0

    def tick() -> None:
        nonlocal last_s, longest_s
        now_s = time.perf_counter()
        last_s, longest_s = now_s, max(longest_s, now_s - last_s)
        if now_s - start_s >= seconds:
            loop.quit()

    beat.setTimerType(Qt.TimerType.PreciseTimer)
    beat.timeout.connect(tick)
    beat.start(5)
    loop.exec()
    beat.stop()
    return longest_s


def wait_for(condition: Callable[[], object]) -> None:
    deadline_s = time.monotonic() + 60
    while not condition():
        if time.monotonic() > deadline_s:
            raise SystemExit("The recording did not start or stop in time.")
        spin(0.05)


def plain_fps(live: Recording) -> float:
    """One curve a channel, with pyqtgraph's own peak downsampling, as fast as it will go."""
    n_shown, n_channels = round(SPAN_S * live.rate_hz), len(live.channels) - 1
    plot, times_s = pg.PlotWidget(), np.arange(n_shown) / live.rate_hz
    plot.resize(*SIZE)
    plot.setRange(xRange=(0, SPAN_S), yRange=(-100, 100 * n_channels))
    plot.setDownsampling(auto=True, mode="peak")
    plot.setClipToView(True)
    curves = [plot.plot(pen=pg.mkPen("w", width=1)) for _ in range(n_channels)]
    for index, curve in enumerate(curves):
        curve.setPos(0, 100 * index)
    plot.show()
    spin(0.2)
    stop = live.n_samples
    shown = np.ascontiguousarray(live.samples.read(stop - n_shown, stop).T)
    n_frames, start_s = 0, time.perf_counter()
    while (elapsed_s := time.perf_counter() - start_s) < BASELINE_S:
        fresh = live.samples.read(stop, stop := live.n_samples).T[:, -n_shown:]
        shown = np.concatenate([shown[:, fresh.shape[1] :], fresh], axis=1)
        for curve, values in zip(curves, shown, strict=False):
            curve.setData(times_s, values, skipFiniteCheck=True)
        QApplication.processEvents()
        n_frames += 1
    plot.close()
    return n_frames / elapsed_s


def measure(window: MainWindow, name: str, seconds: float) -> dict[str, object]:
    state, me = window.state, psutil.Process()
    window.resize(*SIZE)
    state.connect_to(Source("lsl", name))
    wait_for(lambda: state.connected)
    state.record()
    wait_for(lambda: state.recording)
    window.go_to("signal")
    panel = window.panel("signal")
    assert isinstance(panel, SignalPanel)
    assert state.view is not None
    panel.span.pick(SPAN_S)
    spin(SPAN_S + 3)
    canvas = panel.chart.canvas
    frames, before_mb, start_s = canvas.n_frames, private_mb(me), time.perf_counter()
    stall_s = spin(seconds)
    fps = (canvas.n_frames - frames) / (time.perf_counter() - start_s)
    after_mb = private_mb(me)
    window.go_to("start")
    window.hide()
    baseline_fps = plain_fps(state.view)
    state.stop()
    wait_for(lambda: state.session)
    assert state.session is not None
    return {
        "platform": QApplication.platformName(),
        "seconds": seconds,
        "fps": fps,
        "baseline_fps": baseline_fps,
        "speedup": fps / baseline_fps,
        "longest_stall_ms": 1000 * stall_s,
        "memory_mb": after_mb,
        "memory_growth_mb": after_mb - before_mb,
        "samples_lost": uncounted(state.session),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=30.0, help="600 shows the memory")
    parser.add_argument("--channels", type=int, default=64)
    parser.add_argument("--rate", type=float, default=5000.0)
    parser.add_argument("--json", action="store_true")
    args = parser.parse_args()
    if not has_display():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    with tempfile.TemporaryDirectory() as os.environ["WORKBENCH_HOME"]:
        opening = {"window_s": opening_s(OURS), "baseline_window_s": opening_s(EMPTY)}
        name = f"benchmark-{uuid.uuid4().hex[:8]}"
        sender = spawn("amplifier", amplifier, name, args.channels + 1, args.rate)
        application, window = QApplication([]), open_main_window()
        try:
            figures = measure(window, name, args.seconds)
        finally:
            window.shut_down()
            end(sender, 0.0)
            application.quit()
    show(figures | opening, args.json)


if __name__ == "__main__":
    main()
