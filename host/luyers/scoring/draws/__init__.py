"""Draws the runs of the suite and of the searches, each from its seed."""
