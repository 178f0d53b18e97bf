"""Stage 6: from the candidate's answers to the verdict of each check."""
