"""Results as sentences, figures and documents."""
