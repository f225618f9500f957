"""One folder a panel. See ``gui/panel.py`` for how one joins the window."""
