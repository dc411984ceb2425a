"""From a user's schedule to a scenario, with a network that is theirs or is generated."""
