"""The analyses of Brunner et al. 2010: imagery, attention to flicker, and both at once."""
