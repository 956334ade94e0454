"""The live cab in the terminal."""
