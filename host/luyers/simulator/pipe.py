"""The brake pipe and its supply: compressor, main reservoir, driver's valve, local vents and leaks.

The pipe is an isothermal gas with inertia and wall friction, a node a vehicle. Flows are in watts.
"""

import math

from luyers.railway.units import AT_PA
from luyers.simulator.compiled import Record, Records, compiled

BORE_M = 0.032
BORE_M2 = math.pi / 4 * BORE_M**2
DARCY_FACTOR = 0.03
CHOKED_M_S = 160.0  # the volume that a hole passes, over its area

SERVICE_EXHAUST_M2 = math.pi / 4 * 0.012**2
EMERGENCY_EXHAUST_M2 = math.pi / 4 * 0.025**2

# A local vent takes one bite as a drop begins, and never takes the pipe lower than that. It is less than the
# drop of position 1, so the brake stays graduable: a vent that followed the drop would overshoot.
LOCAL_VENT_PA_S = 1.5e5
LOCAL_VENT_TRIGGER_PA = 0.05e5
LOCAL_VENT_REARM_PA = 0.02e5


@compiled
def _outflow_w(area_m2: float, pressure_pa: float) -> float:
    """Choked while the pressure is over an atmosphere, and falling to nothing below that."""
    return CHOKED_M_S * area_m2 * max(min(pressure_pa + AT_PA, 2.0 * pressure_pa), 0.0)


@compiled
def _exhaust(train: Record, vehicle: Record, air_j: float) -> None:
    vehicle.pipe_pa -= air_j / vehicle.pipe_m3
    train.exhausted_j += air_j
    train.air_used_j += air_j


@compiled
def _vent_locally(train: Record, wagon: Record) -> None:
    drop_pa = train.running_pa - wagon.pipe_pa
    if drop_pa < LOCAL_VENT_REARM_PA:
        wagon.vented_pa = 0.0
    elif LOCAL_VENT_TRIGGER_PA < drop_pa < train.bite_pa:
        bite_pa = min(LOCAL_VENT_PA_S * train.step_s, train.bite_pa - wagon.vented_pa)
        wagon.vented_pa += bite_pa
        _exhaust(train, wagon, bite_pa * wagon.pipe_m3)


@compiled
def work_drivers_valve(train: Record, head: Record, order: Record) -> None:
    step_s = train.step_s
    compressed_j = min(train.compressor_w * step_s, (train.full_main_pa - train.main_pa) * train.main_m3)
    train.main_pa += compressed_j / train.main_m3
    train.compressed_j += compressed_j

    error_pa = train.running_pa - order.drop_pa - head.pipe_pa
    if not order.charge:
        _exhaust(train, head, _outflow_w(EMERGENCY_EXHAUST_M2, head.pipe_pa) * step_s)
    elif error_pa < 0.0:
        flow_w = min(-error_pa * train.valve_m3_s, _outflow_w(SERVICE_EXHAUST_M2, head.pipe_pa))
        _exhaust(train, head, flow_w * step_s)
    else:
        fed_j = train.valve_m3_s * max(min(error_pa, train.main_pa - head.pipe_pa), 0.0) * step_s
        train.main_pa -= fed_j / train.main_m3
        head.pipe_pa += fed_j / head.pipe_m3


@compiled
def flow_pipe(train: Record, vehicles: Records, order: Record) -> None:
    step_s = train.step_s
    stiffness = train.wave_m_s**2 * BORE_M2
    for index in range(len(vehicles) - 1):
        front, rear = vehicles[index], vehicles[index + 1]
        if front.parted_behind:
            front.pipe_flow_w = 0.0
            _exhaust(train, front, _outflow_w(BORE_M2, front.pipe_pa) * step_s)
            _exhaust(train, rear, _outflow_w(BORE_M2, rear.pipe_pa) * step_s)
            continue
        absolute_pa = max(0.5 * (front.pipe_pa + rear.pipe_pa), 0.0) + AT_PA
        air_m_s = abs(front.pipe_flow_w) / (absolute_pa * BORE_M2)
        drag_per_s = train.pipe_damping_per_s + DARCY_FACTOR / (2 * BORE_M) * air_m_s
        push_w_s = stiffness * (front.pipe_pa - rear.pipe_pa) / front.pipe_span_m
        front.pipe_flow_w = (front.pipe_flow_w + push_w_s * step_s) / (1.0 + drag_per_s * step_s)

    inflow_w = 0.0
    for vehicle in vehicles:
        vehicle.pipe_pa += (inflow_w - vehicle.pipe_flow_w) * step_s / vehicle.pipe_m3
        inflow_w = vehicle.pipe_flow_w
        if vehicle.leak_m2:
            _exhaust(train, vehicle, _outflow_w(vehicle.leak_m2, vehicle.pipe_pa) * step_s)
        # Under the magnets the pipe only feeds the reservoirs, and its sag must not be vented away.
        if train.local_vent and vehicle.cylinders and not (order.magnets and vehicle.on_line):
            _vent_locally(train, vehicle)
