"""The couplings: slack, then a damped spring, which breaks in tension."""

from luyers.simulator.compiled import Record, Records, compiled

SLACK_DAMPING_SHARE = 0.02  # the buffers rub even within the slack


@compiled
def pull_couplings(train: Record, vehicles: Records) -> None:
    """Set the force in the coupling behind each vehicle. Tension is positive."""
    half_slack_m = 0.5 * train.slack_m
    for index in range(len(vehicles) - 1):
        front, rear = vehicles[index], vehicles[index + 1]
        opening_m_s = front.speed_m_s - rear.speed_m_s
        # Half a step ahead, which keeps the spring from gaining energy.
        stretch_m = front.moved_m - rear.moved_m + 0.5 * train.step_s * opening_m_s
        damping_n = train.damping_n_s_m * opening_m_s
        if stretch_m < -half_slack_m:
            force_n = min(train.stiffness_n_m * (stretch_m + half_slack_m) + damping_n, 0.0)
        elif front.parted_behind:
            force_n = 0.0
        elif stretch_m > half_slack_m:
            force_n = max(train.stiffness_n_m * (stretch_m - half_slack_m) + damping_n, 0.0)
        else:
            force_n = SLACK_DAMPING_SHARE * damping_n
        if force_n > train.breaking_n:
            force_n = train.breaking_n
            front.parted_behind, front.parted_period = 1, train.period
        front.coupler_n = force_n
