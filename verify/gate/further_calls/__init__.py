"""Further calls."""
