"""Measurements of speed, cost and memory. docs/benchmarks.md has the method and the figures."""
