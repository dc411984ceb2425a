"""From the rows of a schedule or a history to flights between known airports, at times in UTC."""
