"""The default method: price, search, finish. docs/solver.md explains it."""
