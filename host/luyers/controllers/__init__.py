"""Users' own controllers, in Python, in C or as an FMU, and the baselines. Start with `interface`."""

HANG_S = 5.0  # one call of a controller that takes this long has hung
