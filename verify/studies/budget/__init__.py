"""`cwverify budget`."""
