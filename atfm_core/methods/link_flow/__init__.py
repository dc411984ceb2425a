"""The paper as written: the link-flow ILP (section 3), then Algorithm 1."""
