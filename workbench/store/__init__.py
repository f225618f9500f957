"""The HDF5 session and model files, and the library of sessions."""
