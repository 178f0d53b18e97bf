"""One reader for each format of ephemeris."""
