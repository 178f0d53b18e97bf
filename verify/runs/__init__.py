"""`cwverify run`."""
