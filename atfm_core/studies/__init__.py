"""Variants of a scenario, and where they are kept: what-ifs, sweeps and the workspace."""
