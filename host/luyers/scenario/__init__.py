"""What a user asks to be run: the model of a scenario, and how data is checked against it."""
