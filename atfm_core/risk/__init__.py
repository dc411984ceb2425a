"""What a plan risks once flights leave late and fly off their speed, and planning to a stated risk."""
