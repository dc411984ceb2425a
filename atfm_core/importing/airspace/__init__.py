"""A network for the flights: a user's airways and sectors, and generated ones where those are missing."""
