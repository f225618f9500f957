"""Connecting, checking electrodes and recording freely."""

from workbench.gui.panel import PanelSpec

PANEL = PanelSpec("Acquisition", "Live", 10, "AcquisitionPanel")
