"""The examples of today's brake show what their names say."""

from pathlib import Path

from luyers import load_scenario, run


def test_regime_g_stops_longer_than_p_and_more_gently():
    p, g = (run(load_scenario(f"modern-goods-{each}"), keep_trace=False).summary for each in "pg")
    assert p.passed and g.passed and not p.warnings
    assert p.stop_distance_m + 150 < g.stop_distance_m  # 10 s more to half pressure, at about 25 m/s
    assert g.max_coupler_kn < 0.6 * p.max_coupler_kn


def test_on_leaves_slide_protection_saves_the_wheels_and_shortens_the_stop(answer):
    plain, protected = answer("compare modern-leaves --report two.html")["runs"]
    assert (plain["transmission"], protected["transmission"]) == ("pneumatic", "electric")
    assert plain["max_lock_s"] > 30 > 1.5 > protected["max_lock_s"]
    assert protected["slide_energy_kj"] < plain["slide_energy_kj"] / 3
    assert protected["stop_distance_m"] < 0.85 * plain["stop_distance_m"]
    assert answer("run modern-leaves-protected")["stop_distance_m"] == protected["stop_distance_m"]
    assert "distributors" in Path("two.html").read_text("utf-8")
