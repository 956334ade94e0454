"""The train, in floating point and SI units. It shares no logic and no table with the firmware."""
