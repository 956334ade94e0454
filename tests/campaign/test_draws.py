"""From a campaign's file to the scenario of each run."""

from statistics import fmean, stdev

import pytest

from luyers.campaign.draws import draw
from luyers.campaign.model import Spread
from luyers.errors import InputError


def scenarios(campaign, runs):
    return [draw(campaign, campaign.cases[0], run).scenario for run in range(1, runs + 1)]


def test_spreads_have_their_distributions():
    assert Spread(min=60, max=100).at(0.25) == 70
    assert Spread(mean=1, sd=0.1).at(0.975) == pytest.approx(1.196, abs=1e-3)
    # The median of a half-normal is the normal's upper quartile.
    assert Spread(mean=0, sd=1, min=0).at(0.5) == pytest.approx(0.6745, abs=1e-3)
    assert (Spread(mean=1, sd=0.1).at(0), Spread(mean=1, sd=0.1, max=1.1).at(1)) == (0.6, 1.1)


def test_each_wagon_draws_for_itself_unless_the_draw_is_shared(campaign_of):
    campaign = campaign_of(
        "[vary]\nwagons.friction_factor = { mean = 1, sd = 0.1 }\n"
        "wagons.2.load_share = { min = 0, max = 1, shared = true }"
    )
    trains = [scenario.consist for scenario in scenarios(campaign, 100)]
    factors = [wagon.friction_factor for train in trains for wagon in train]
    # Within four standard errors of 1,000 draws.
    assert (fmean(factors), stdev(factors)) == (pytest.approx(1, abs=0.013), pytest.approx(0.1, abs=0.009))
    assert all(len({wagon.friction_factor for wagon in train}) == 10 for train in trains)
    assert all([wagon.load_t for wagon in train] == [0] * 5 + [train[5].load_t] * 5 for train in trains)
    assert fmean(train[5].load_t for train in trains) == pytest.approx(7.5, abs=1.8)


def test_cases_share_their_luck_and_a_new_key_moves_no_other(campaign_of):
    speed = "start.speed_kmh = { min = 60, max = 100 }"
    plain = draw(campaign_of(f"[vary]\n{speed}"), {}, 7).scenario
    swept = campaign_of(
        f'[sweep]\nbrake.mode = ["luyers", "adaptive"]\nevents.1.handle = [5, 9]\n'
        f"[vary]\ntrack.adhesion = [0.1, 0.2]\n{speed}"
    )
    drawn = [draw(swept, case, 7).scenario for case in swept.cases]
    assert [(each.brake.mode, each.events[0].handle) for each in drawn] == [
        (mode, handle) for mode in ("luyers", "adaptive") for handle in (5, 9)
    ]
    assert {(each.start, each.seed) for each in drawn} == {(plain.start, plain.seed)}
    assert draw(campaign_of(f"seed = 2\n[vary]\n{speed}"), {}, 7).scenario.start != plain.start


def test_a_fault_comes_by_its_probability_and_takes_only_its_own_keys(campaign_of):
    campaign = campaign_of(
        '[[faults]]\nprobability = 0.5\nat_s = 1\nfault = ["link_cut", "train_parts"]\nwagon = "any"'
    )
    faults = [(event.fault, event.wagon) for each in scenarios(campaign, 400) for event in each.events[1:]]
    assert len(faults) == pytest.approx(200, abs=40)
    assert set(faults) == {("link_cut", None)} | {("train_parts", wagon) for wagon in range(1, 10)}


def test_the_scenario_is_found_beside_the_campaign(campaign_of, tmp_path):
    (tmp_path / "trains").mkdir()
    (tmp_path / "trains/one.toml").write_text("wagons = [{ tare_t = 9 }]\nstart = { speed_kmh = 5 }")
    assert campaign_of("", "trains\\\\one.toml").scenario.wagons[0].tare_t == 9


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("run = 3", "did you mean 'runs'"),
        ("format = 2\nnew = 1", "upgrade luyers"),
        ("[vary]\nruns = 5", "move it above the file's first table"),
        ("[vary]\nstart.speed = [1]", "did you mean 'speed_kmh'"),
        ("[vary]\nstart.speed_kmh = { min = 9, max = 2 }", "swap them"),
        ("[vary]\nstart.speed_kmh = { mean = 9 }", "give min and max, or mean and sd"),
        ("[vary]\nstart.speed_kmh = { min = nan, max = 2 }", "not a finite number"),
        ("[vary]\ntrack.adhesion = { mean = 0.1, sd = 0.05 }", "too low.*4 sd; narrow it"),
        ("[vary]\nwagons.count = { min = 1, max = 5 }", "draws decimals.*list the values"),
        ("[vary]\nwagons.3.load_t = [1]", "names no value"),
        ("[vary]\nwagons.load_share = [0.5, 50, 1]", "50 is no share"),
        ("[vary]\nwagons.capacity_t = [5, 20]\nwagons.load_t = [0, 15]", "15 is over capacity_t 5"),
        ("[sweep]\nstart.speed_kmh = { min = 1, max = 3 }", r"move it to \[vary\]"),
        ("[sweep]\nstart.speed_kmh = [1]\n[vary]\nstart.speed_kmh = [2]", "swept as well"),
        (f"[sweep]\na = {[*range(101)]}\nb = {[*range(100)]}", "10,100 cases are over the limit"),
        ('[[faults]]\nat_s = 1\nfault = "link_cut"\nprobability = 10', "use a number from 0 to 1"),
        ('[[faults]]\nat_s = 1\nfault = "valve_stuck"\nwagon = "Any"', 'write a number, or "any"'),
        ('[[faults]]\nat_s = 1\nfault = "link_kut"\nprobability = 1e-9', "did you mean 'link_cut'"),
    ],
    ids=lambda text: text[:40],
)
def test_a_bad_file_is_refused_before_any_run(campaign_of, text, told):
    with pytest.raises(InputError, match=rf"c\.toml: .*{told}") as refusal:
        campaign_of(text)
    assert "\n" not in str(refusal.value)
