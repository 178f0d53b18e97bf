"""Where a model stops being good enough, why, and what should replace it."""
