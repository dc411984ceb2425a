"""Planning to a risk that holds in replay, by moving each sector's limit slot by slot."""
