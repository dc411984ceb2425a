"""Named changes on top of a base scenario."""
