"""What every layer shares, and which knows nothing of orbits."""
