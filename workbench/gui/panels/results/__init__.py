"""How a session went."""

from workbench.gui.panel import PanelSpec

PANEL = PanelSpec("Results", "Analyse", 10, "ResultsPanel")
