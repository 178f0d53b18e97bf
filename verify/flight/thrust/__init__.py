"""What the planners of continuous thrust share."""
