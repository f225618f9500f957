"""The first page."""

from workbench.gui.panel import PanelSpec

PANEL = PanelSpec("Start", "", 10, "StartPanel")
