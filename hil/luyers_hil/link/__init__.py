"""The link to a controller during a run: its timing, its faults, and recording and replaying it."""
