"""Every model against a user's two ephemerides."""
