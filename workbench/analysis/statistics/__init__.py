"""Statistics for repeated measures. Arrays have a row for each participant."""
