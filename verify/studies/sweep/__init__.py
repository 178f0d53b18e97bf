"""`cwverify study`."""
