"""Which model is measured against which truth, and what that truth leaves out."""
