"""The words of a signature: what each argument and output means, and its axes and units."""
