"""Reading a user's own airways and sector outlines."""
