"""Resampling, filters, epoching and signal quality."""
