"""Seeded random journeys whose limits can all be met."""

import random


def random_journey(seed, longest_m=1500, most_wagons=4):
    """The train starts slowly, and its brake holds it on every gradient at well under the rail's adhesion."""
    luck = random.Random(seed)
    end_m = luck.uniform(0.2, 1) * longest_m
    sections = [
        {
            "start_m": start_m,
            "gradient_permille": luck.choice([0, luck.uniform(-25, 20)]),
            "speed_limit_kmh": luck.choice([15, 25, 30, 40, 60, 80, 100]),
        }
        for start_m in [0, *sorted(luck.uniform(60, end_m) for _ in range(luck.randint(1, 7)))]
    ]
    mode = luck.choice(["luyers", "adaptive", "conventional"])
    by_air = mode != "adaptive" and luck.random() < 0.4
    return {
        "wagons": [{"count": luck.randint(1, most_wagons), "load_t": luck.uniform(0, 15)}],
        "locomotive": {
            "mass_t": 40,
            "tractive_effort_kn": luck.uniform(15, 65),
            "braked": luck.random() < 0.5,
        },
        "brake": {"mode": mode, "transmission": "pneumatic" if by_air else "electric"},
        "track": {"sections": sections, "end_m": end_m},
        "start": {"speed_kmh": luck.uniform(0, 11)},
        "driver": {},
    }
