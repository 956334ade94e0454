"""Puts the firmware on a board, or into one image with MicroPython."""
