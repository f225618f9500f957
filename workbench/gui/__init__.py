"""The window and the participant's screen. The only layer that imports Qt."""
