"""Searches for the parameters with which a controller scores best."""
