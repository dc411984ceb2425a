"""What a result means: its briefing, comparisons and explanations, and the words for them. No charts."""
