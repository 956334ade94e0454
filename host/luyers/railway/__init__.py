"""Facts of the railway and its brakes: units, friction, resistance and the sizes of the equipment."""
