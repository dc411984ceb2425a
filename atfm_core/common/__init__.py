"""What every other package may use: errors, size limits, paths, geography and the decorators for compiled code."""
