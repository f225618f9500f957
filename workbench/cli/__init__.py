"""Arguments in, text or JSON out. One file a command."""
