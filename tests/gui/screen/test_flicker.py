"""The light that is really drawn, on a monitor whose frames the test counts."""

import numpy as np
import pytest
from PyQt6.QtCore import QSize
from PyQt6.QtGui import QImage, QPainter
from scipy.signal import periodogram

from workbench.core.errors import WorkbenchError
from workbench.gui.screen import window
from workbench.gui.screen.frames import measured_refresh_hz
from workbench.gui.screen.painting import paint_scene
from workbench.gui.screen.view import SceneView
from workbench.paradigms.registry import load_protocol
from workbench.paradigms.scene import Flicker, Scene

PROTOCOL = load_protocol("ssvep-hybrid")
LIGHTS = Scene((Flicker(-0.4, 0, 0.2, 8.0), Flicker(0.4, 0, 0.2, 13.0)))


class Monitor:
    """A surface whose swap waits for the next refresh. ``light`` is what each refresh showed."""

    synced = True

    def __init__(self, refresh_hz):
        self.refresh_hz, self.light = refresh_hz, []

    def clock(self):
        return (len(self.light) + 0.1) / self.refresh_hz

    def stall(self, n_frames):
        self.light += self.light[-1:] * n_frames

    def draw(self, scene, elapsed_s, flicker):
        image = QImage(QSize(80, 50), QImage.Format.Format_RGB32)
        with QPainter(image) as painter:
            paint_scene(painter, scene, image.size(), elapsed_s, flicker)
        levels = np.array([image.pixelColor(x, 25).redF() for x in (20, 60)])
        linear = np.where(levels < 0.04045, levels / 12.92, ((levels + 0.055) / 1.055) ** 2.4)
        self.light.append(linear)
        return len(self.light) / self.refresh_hz


@pytest.fixture
def screen_at(qapp, monkeypatch):
    def make(refresh_hz):
        monitor = Monitor(refresh_hz)
        monkeypatch.setattr(window, "open_surface", lambda place: monitor)
        monkeypatch.setattr(window, "clock", monitor.clock)
        return window.ScreenChoice()(), monitor

    return make


@pytest.mark.parametrize("refresh_hz", [60, 75, 144])
@pytest.mark.parametrize("drops", [False, True])
def test_the_drawn_light_peaks_at_the_rates_asked_for(screen_at, refresh_hz, drops):
    screen, monitor = screen_at(refresh_hz)
    (event,) = screen.prepare(PROTOCOL)
    assert (event.value, event.text) == (refresh_hz, "vsync")
    screen.show(LIGHTS)
    while len(monitor.light) < 4 * refresh_hz:
        monitor.stall(2 * (drops and len(monitor.light) in (50, 100, 150)))
        screen.animate()
    bins_hz, power = periodogram(np.array(monitor.light), refresh_hz, axis=0)
    np.testing.assert_allclose(bins_hz[power.argmax(axis=0)], [8, 13])
    assert (power.max(axis=0) / power.sum(axis=0)).min() > (0.85 if drops else 0.999)
    assert screen.dropped_frames() == 6 * drops


def test_a_rate_that_the_monitor_cannot_show_is_refused(screen_at):
    with pytest.raises(WorkbenchError, match="60 Hz, so it cannot show flicker at 31 Hz"):
        screen_at(60)[0].prepare(PROTOCOL.model_copy(update={"right_hz": 31.0}))


def test_nothing_flickers_for_a_protocol_that_did_not_declare_it(screen_at):
    screen, monitor = screen_at(60)
    screen.prepare(load_protocol("quick-cursor"))
    screen.show(LIGHTS)
    for _ in range(20):
        screen.animate()
    assert np.ptp(monitor.light) == 0


def test_the_operators_mirror_holds_steady(qtbot):
    qtbot.addWidget(mirror := SceneView())
    mirror.set_scene(LIGHTS)
    first = mirror.grab().toImage()
    assert first != SceneView().grab().toImage()
    assert all(mirror.grab().toImage() == first for _ in range(100))


def test_the_refresh_rate_is_measured_only_from_swaps_that_wait_for_the_monitor():
    swaps_s = np.delete(np.arange(42) / 59.94, [7, 20])
    assert measured_refresh_hz(swaps_s, 60.0) == pytest.approx(59.94)
    assert measured_refresh_hz(np.arange(40) / 900, 60.0) is None
