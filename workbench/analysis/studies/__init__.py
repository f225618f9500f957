"""The analyses that ``study`` runs over a cohort: a module each, found by its ``STUDY``."""
