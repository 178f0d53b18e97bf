"""From the candidate's answers to the verdict of each check."""
