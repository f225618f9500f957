"""Metrics, validation and the analyses of stored sessions."""
