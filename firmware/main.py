"""Starts the board."""
