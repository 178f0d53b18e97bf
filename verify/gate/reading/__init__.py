"""Stage 2: work out what the code takes and returns, unless the user has stated it."""
