"""`cwverify limit`."""
