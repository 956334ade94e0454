"""The measured friction of cast-iron shoes, from which the simulator and the firmware's tables both start."""

# By the Paris-Lyon-Méditerranée railway. Between the points it is linear, and past the last it is level.
RUBBING_KMH = (0.0, 10.0, 20.0, 40.0, 60.0, 80.0, 100.0)
FRICTION = (0.33, 0.27, 0.23, 0.17, 0.14, 0.11, 0.07)

RUBBING_S = (0.0, 10.0, 20.0)
FADE = (1.0, 2 / 3, 1 / 2)
