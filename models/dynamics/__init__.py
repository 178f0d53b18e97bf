"""One file for each model of relative motion, and the mean elements that some start from."""
