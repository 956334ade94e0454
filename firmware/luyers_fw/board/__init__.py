"""Runs the core on a board. Only this folder touches hardware or a clock."""
