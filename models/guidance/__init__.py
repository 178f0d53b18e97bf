"""Continuous thrust to a goal: laws, regulators, keep-out zones and waypoints."""
