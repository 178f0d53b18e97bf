"""Flying cases: a planner makes a plan with a model, `fly` flies it, and the result is judged."""
