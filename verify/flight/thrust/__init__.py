"""Flights under continuous thrust."""
