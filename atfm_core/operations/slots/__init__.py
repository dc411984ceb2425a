"""What airlines are told: each flight's take-off time, and why it has it."""
