"""Past sessions."""

from workbench.gui.panel import PanelSpec

PANEL = PanelSpec("Library", "", 30, "LibraryPanel")
