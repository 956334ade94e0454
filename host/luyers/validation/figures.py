"""Cousin's figures for Luyers' brake, each computed by the simulator."""

from luyers.loop.rig import run
from luyers.railway.figure import Figure
from luyers.railway.units import KMH_M_S
from luyers.readers.scenarios import parse_scenario
from luyers.simulator.shoes import shoe_friction

# Cousin works these stops out by hand, so the apparatus is made as near to ideal as a scenario allows.
IDEAL_CONVENTIONAL_STOP = {
    "wagons": [{"load_t": 15, "axles": 1, "rotating_kg_per_axle": 50}],
    "brake": {"mode": "conventional", "dead_time_s": 0, "fill_s": 0.1},
    "track": {"adhesion": 0.18, "resistance": "none"},
    "start": {"speed_kmh": 100},
    "events": [{"at_s": 0, "handle": "auto"}],
}


def brake_figures() -> list[Figure]:
    first_touches = (
        ("pulley", 3, 99, 0.191),
        ("pulley", 3, 80, 0.209),
        ("tread", 1, 99, 0.072),
        ("tread", 1, 45, 0.163),
    )
    stop = run(parse_scenario(IDEAL_CONVENTIONAL_STOP), keep_trace=False).summary
    assert stop.stop_distance_m is not None and stop.ideal_distance_m is not None
    return [
        *(
            Figure(
                f"Friction on the {place} at first touch, {speed_kmh} km/h",
                "",
                source,
                shoe_friction(speed_kmh * KMH_M_S / ratio),
            )
            for place, ratio, speed_kmh, source in first_touches
        ),
        Figure("Conventional stop, 100 km/h, adhesion 0.18", "m", 630, stop.stop_distance_m),
        Figure("The same stop at the adhesion limit", "m", 212, stop.ideal_distance_m),
    ]
