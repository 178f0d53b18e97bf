"""Stage 1: what to check, from the project's settings or from a whole file."""
