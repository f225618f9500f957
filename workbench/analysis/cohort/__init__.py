"""Running one analysis over a folder of participants."""
