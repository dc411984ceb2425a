"""Measurements of speed, memory and quality. docs/benchmarks.md has the method and the figures."""
