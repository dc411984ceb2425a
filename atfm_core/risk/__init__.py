"""What a plan risks once flights leave late and fly off their speed."""
