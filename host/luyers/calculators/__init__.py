"""Answers to the brake engineer's questions. Those that need no scenario import nothing heavy."""
