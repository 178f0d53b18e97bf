"""Name the fault. Nothing here affects the verdict."""
