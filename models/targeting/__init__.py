"""Impulsive burns that meet a goal."""
