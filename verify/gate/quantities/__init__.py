"""How the candidate is called, and what comes back."""
