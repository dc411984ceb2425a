"""What is done with a plan: the result, its recount and the studies built on it."""
