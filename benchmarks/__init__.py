"""The benchmarks behind the manual's figures. Each module runs with `python -m`."""
