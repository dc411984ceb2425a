"""The flown day: a replay with slots, late aircraft, and runways that take only so many."""
