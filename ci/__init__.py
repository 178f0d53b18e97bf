"""What users put in their CI: the pytest plugin, the action, templates and timing."""
