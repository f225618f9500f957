"""Event-related desynchronisation."""

from workbench.gui.panel import PanelSpec

PANEL = PanelSpec("ERD", "View", 30, "ErdPanel")
