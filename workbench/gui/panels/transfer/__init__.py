"""Transfer from calibration to online use."""

from workbench.gui.panel import PanelSpec

PANEL = PanelSpec("Transfer", "Analyse", 20, "TransferPanel")
