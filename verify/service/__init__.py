"""The web service: a thin layer over the functions that the commands call."""
