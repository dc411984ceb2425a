"""What a user states: the tables and settings, their validation, and their files."""
