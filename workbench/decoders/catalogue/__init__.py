"""The names of the decoders, one file a family. Each file has a list called ``SPECS``."""
