"""Stage 7: name the fault. Nothing here affects the verdict.

Blame is right or absent, and no advice may make wrong code pass.
"""
