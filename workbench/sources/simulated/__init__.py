"""A participant who needs no hardware. They prove the software, not the science."""
