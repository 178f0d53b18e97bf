"""What `cwverify bench` does: time this package or a user's code, alone or against a commit."""
