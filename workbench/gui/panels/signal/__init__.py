"""Stacked traces and their spectrum."""

from workbench.gui.panel import PanelSpec

PANEL = PanelSpec("Signal", "View", 10, "SignalPanel")
