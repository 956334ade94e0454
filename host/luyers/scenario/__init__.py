"""What a user asks to be run: the scenario's model, and reading and writing it."""
