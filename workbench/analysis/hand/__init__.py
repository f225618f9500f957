"""The analyses of Lei et al. 2023: one hand, opened or closed, with error correction."""
