"""One question for the candidate, and the limits that a user may put on the questions."""
