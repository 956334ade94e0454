"""The figures of a run, and the expectations by which it is judged."""
