"""Work on a plan whose slots are given out: re-plans, pins, swaps, and what airlines are told."""
