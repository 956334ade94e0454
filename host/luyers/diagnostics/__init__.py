"""Checks and times an installation and its board: `luyers doctor` and `luyers bench`."""
