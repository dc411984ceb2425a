"""Margins from flights: limits on each sector's expected load, set by replays so that β_S is a promise about them."""
