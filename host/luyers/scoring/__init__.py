"""Scores a controller: seeded stops, and the promises that each must keep."""
