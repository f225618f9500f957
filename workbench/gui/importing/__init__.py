"""Bringing other tools' files in, and sessions out."""
