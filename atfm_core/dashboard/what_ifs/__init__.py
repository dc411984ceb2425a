"""The What-ifs tab: its forms, its list, and the clock of a re-plan."""
