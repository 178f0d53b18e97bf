"""From whatever the code gave back to rows of numbers."""
