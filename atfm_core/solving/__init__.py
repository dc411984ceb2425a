"""From a scenario to a result: running a method, the rounds that set margins by replay, and tuning to a risk."""
