"""What the planners of impulsive burns share."""
