"""Today's practice: a queue at each regulated place, first planned, first served."""
