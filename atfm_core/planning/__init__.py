"""From a scenario to a result: the solve, the recount that checks its plan, and the result's files."""
