"""How well someone would control the cursor."""

from workbench.gui.panel import PanelSpec

PANEL = PanelSpec("Forecast", "Analyse", 35, "ForecastPanel")
