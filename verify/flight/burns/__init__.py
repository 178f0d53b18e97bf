"""Flights that are made of impulsive burns."""
