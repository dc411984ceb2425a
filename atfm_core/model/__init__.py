"""The problem that every method shares: time, corridors, resources, limits and costs."""
