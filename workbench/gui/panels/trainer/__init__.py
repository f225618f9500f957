"""Training, judging and saving models."""

from workbench.gui.panel import PanelSpec

PANEL = PanelSpec("Train a model", "Analyse", 30, "TrainerPanel")
