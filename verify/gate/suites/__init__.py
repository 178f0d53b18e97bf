"""Stage 3: choose the probes."""
