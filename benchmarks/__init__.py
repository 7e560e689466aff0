"""Benchmarks. Each module has a function `tables`, and can be run with ``python -m``."""
