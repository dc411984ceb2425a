"""What-ifs: named changes on top of a base scenario, each of which can be switched off again."""
