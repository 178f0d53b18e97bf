"""Tools for continuous integration: benchmarks and their reports."""
