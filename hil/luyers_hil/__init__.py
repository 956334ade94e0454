"""Reaching a brake controller: targets, the serial link, link faults, flashing and recording."""
