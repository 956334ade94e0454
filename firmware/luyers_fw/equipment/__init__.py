"""Each kind of brake equipment: what its shoes give, and how its cylinders follow the pipe."""
