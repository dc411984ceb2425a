"""The paper's heuristic: its Algorithm 2, a greedy strategy with maximum weighted independent sets."""
