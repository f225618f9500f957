"""The screen's delay."""

from workbench.gui.panel import PanelSpec

PANEL = PanelSpec("Timing check", "Live", 30, "TimingPanel")
