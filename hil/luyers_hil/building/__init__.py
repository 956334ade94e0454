"""Turns the firmware's source into what each target runs."""
