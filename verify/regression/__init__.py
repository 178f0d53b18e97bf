"""Results over time: stored files, their differences, and a history of runs."""
