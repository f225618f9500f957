"""scikit-learn estimators over (n_epochs, n_channels, n_times). One family a file."""
