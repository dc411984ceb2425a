"""Work that builds on results: what-ifs, sweeps, comparisons, explanations and the workspace."""
