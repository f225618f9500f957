"""Where samples come from: LSL, replayed files and the simulated participant."""
