"""Campaigns: sweeps and Monte Carlo over a scenario."""
