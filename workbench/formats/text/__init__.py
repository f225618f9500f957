"""Samples saved as text: the exports of consumer headsets, and any table."""
