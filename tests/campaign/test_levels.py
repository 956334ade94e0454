"""Quantiles and their intervals, against the binomial distribution in whole numbers."""

from fractions import Fraction
from math import comb, inf

import pytest

from luyers.campaign import display
from luyers.campaign.findings import find
from luyers.campaign.levels import Ranks, ranks
from luyers.campaign.record import Record
from luyers.campaign.store import open_for

TAIL = Fraction(1, 40)


@pytest.mark.parametrize(
    ("runs", "percent"), [(6, 50), (100, 50), (36, 90), (500, 90), (1000, 99), (3688, 99.9)]
)
def test_the_interval_is_the_narrowest_that_misses_by_a_fortieth_on_each_side(runs, percent):
    permille, places = round(10 * percent), ranks(runs, percent)

    def chance_above_quantile(rank):
        """Of the run at this rank: fewer than `rank` runs fall below the quantile."""
        counts = range(rank, runs + 1)
        ways = sum(comb(runs, n) * permille**n * (1000 - permille) ** (runs - n) for n in counts)
        return 1 - Fraction(ways, 1000**runs)

    assert chance_above_quantile(places.low) <= TAIL < chance_above_quantile(places.low + 1)
    assert 1 - chance_above_quantile(places.high) <= TAIL < 1 - chance_above_quantile(places.high - 1)


def test_the_textbook_interval_for_a_median():
    assert ranks(100, 50) == Ranks(40, 50, 61)


@pytest.mark.parametrize(("percent", "least"), [(50, 6), (90, 36), (99, 368), (99.9, 3688)])
def test_a_level_is_refused_while_the_longest_run_may_lie_under_it(percent, least):
    assert (percent / 100) ** least <= TAIL < (percent / 100) ** (least - 1)
    assert ranks(least - 1, percent) is None
    assert ranks(least, percent).high == least


def test_runs_that_never_stop_count_as_the_longest(campaign_of, tmp_path):
    distances_m = [inf] * 11 + [float(metres) for metres in range(989, 0, -1)]
    with open_for(campaign_of("runs = 1000"), tmp_path / "out") as store:
        store.add(Record(1, run, metres, "", "", {}) for run, metres in enumerate(distances_m, start=1))
        findings = find(store)
    [case] = findings.cases
    assert [level.distance_m for level in case.levels] == [500, 900, inf, None]
    assert (case.levels[0].low_m, case.levels[0].high_m) == (469, 532)  # 500.5 ∓ 1.96·√1000/2, outwards
    headers, [distances, _] = display.table(findings)
    assert headers[1:] == ["50 %", "90 %", "99 %", "longest"]
    assert distances[1:] == ["500.0", "900.0", "no stop", "no stop"]
    remarks = " ".join(display.remarks(findings, tmp_path))
    assert "99.9 % needs 3,688" in remarks
    assert "11 of 1,000 runs never stopped" in remarks
    levels = findings.as_dict()["cases"][0]["levels"]
    assert [(level["supported"], level["distance_m"]) for level in levels[2:]] == [
        (True, None),
        (False, None),
    ]
