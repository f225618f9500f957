"""A whole session, one step at a time."""

from workbench.gui.panel import PanelSpec

PANEL = PanelSpec("Session wizard", "", 20, "WizardPanel")
