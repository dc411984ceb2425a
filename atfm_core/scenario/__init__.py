"""What a user states: tables, settings and their validation."""
