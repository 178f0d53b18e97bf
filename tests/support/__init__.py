"""Independent oracles and helpers for the tests."""
