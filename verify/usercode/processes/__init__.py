"""Starting, watching and ending the processes in which the user's code runs."""
