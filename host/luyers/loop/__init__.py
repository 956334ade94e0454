"""The closed loop: the simulator on one side of the link, and a controller on the other."""
