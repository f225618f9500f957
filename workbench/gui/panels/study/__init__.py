"""An analysis over a cohort."""

from workbench.gui.panel import PanelSpec

PANEL = PanelSpec("Study", "Analyse", 80, "StudyPanel")
