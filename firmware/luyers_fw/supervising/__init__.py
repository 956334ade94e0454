"""Finds the faults, and decides the state that follows from them."""
