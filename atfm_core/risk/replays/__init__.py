"""Flying a plan many times under random errors, to see what it really risks."""
