"""What a function can compute: a transition, the equations of motion, burns, or a conversion."""
