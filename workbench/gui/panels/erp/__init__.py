"""Event-related potentials."""

from workbench.gui.panel import PanelSpec

PANEL = PanelSpec("ERP", "View", 20, "ErpPanel")
