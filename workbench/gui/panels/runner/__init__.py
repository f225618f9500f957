"""Editing and running protocols, and decoding with a saved model."""

from workbench.gui.panel import PanelSpec

PANEL = PanelSpec("Run a protocol", "Live", 20, "RunnerPanel")
