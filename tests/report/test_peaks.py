"""Thinning, on a made-up trace that is longer than any test could run."""

import numpy as np
import pytest

from luyers.report.peaks import Peaks, rows_per_span

HOUR_ROWS = 360_001


class Table(dict):
    """The part of a trace that thinning reads."""

    rows = HOUR_ROWS

    def blocks(self):
        whole = np.column_stack(list(self.values()))
        return (whole[first : first + 1024] for first in range(0, self.rows, 1024))


@pytest.mark.parametrize("row", [0, 1023, 1024, 123_456, HOUR_ROWS - 1])
@pytest.mark.parametrize("spans", [7, 600])
def test_one_row_in_an_hour_is_kept(row, spans):
    time_s, spike = np.arange(HOUR_ROWS) / 100, np.arange(HOUR_ROWS) == row
    trace = Table(
        t_s=time_s,
        x_m=10 * time_s,
        speed_kmh=36.0 + 0 * time_s,
        pipe_bar=7.0 - spike,
        w1_wheel_kmh=36.0 * ~spike,
        w1_slip_kmh=36.0 * spike,
    )
    peaks = Peaks(trace, rows_per_span(HOUR_ROWS, spans))
    pipe = peaks.line("pipe_bar")
    lowest = pipe.values.argmin()
    assert len(pipe.values) <= 2 * spans + 1
    assert (pipe.values[lowest], pipe.t_s[lowest], pipe.x_m[lowest]) == (6, row / 100, 10 * (row / 100))
    assert pipe.t_s[-1] == 3600
    assert (np.diff(pipe.t_s) >= 0).all()
    [slip_percent] = peaks.highs("slip_percent")
    assert (slip_percent.max(), slip_percent.sum()) == (100, 100)
    assert abs(peaks.middles_s[slip_percent.argmax()] - row / 100) <= peaks.span_s / 2
