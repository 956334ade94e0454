"""Builds a simulator, and works its valves with no controller."""

import numpy as np

from luyers.readers.scenarios import merged, parse_scenario
from luyers.simulator.train import Simulator

G = 9.80665
AT = 98066.5
BAR = 1e5


def train(speed_kmh=0, wagons=({},), **tables):
    """On the level and with no resistance, unless the tables say otherwise."""
    data = {"wagons": list(wagons), "track": {"resistance": "none"}, "start": {"speed_kmh": speed_kmh}}
    return Simulator(parse_scenario(merged(data, tables)))


def hold(simulator, time_s, drop_at=0.0, cells=None, watch=None, **order):
    """Keep one order up. By default a cell is open for each tonne. Returns what `watch` saw each period."""
    settings = simulator.wagons["fallback_cells"].copy() if cells is None else cells
    seen = []
    for _ in range(round(time_s * 100)):
        simulator.order(drop_at * AT, settings, **order)
        simulator.advance()
        if watch:
            seen.append(np.copy(watch(simulator)))
    return np.array(seen)


def stop(simulator, drop_at=1.0):
    while simulator.stop_distance_m is None:
        assert simulator.time_s < 300
        hold(simulator, 0.1, drop_at)
    return simulator.stop_distance_m


def kinetic_j(simulator):
    v = simulator.vehicles
    return 0.5 * (v["mass_kg"] * v["speed_m_s"] ** 2 + v["rotating_kg"] * v["wheel_m_s"] ** 2).sum()


def air_j(simulator):
    v, t = simulator.vehicles, simulator.train
    reservoirs = v["open_pa"] * (v["main_m3"] + v["open_cells"] * v["cell_m3"])
    shut_cells = v["shut_pa"] * (v["cells"] - v["open_cells"]) * v["cell_m3"]
    on_board = (v["pipe_pa"] * v["pipe_m3"] + reservoirs + shut_cells + v["cylinder_j"]).sum()
    return on_board + t["main_pa"] * t["main_m3"]


def field(name):
    return lambda simulator: simulator.wagons[name]


def first_s(happened):
    """The time of the first true row of what `hold` returned, for each column."""
    assert happened.any(axis=0).all()
    return (happened.argmax(axis=0) + 1) / 100


def drop_for(force_ratio, tare_t=7):
    """By Boyle's law, the drop that gives an empty wagon this shoe force over its weight."""

    def absolute_at(ratio):
        return (ratio * tare_t * 1000 + 150) / 14000 + 1

    return absolute_at(force_ratio) / absolute_at(3.4)
