"""Loads a campaign from its TOML file."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import Field

from luyers.campaign.draws import check_draws
from luyers.campaign.model import Campaign, Spread, refuse_later_format
from luyers.controllers.files import names_a_file
from luyers.errors import InputError
from luyers.readers.scenarios import builtin_names, load_scenario, parse_scenario
from luyers.readers.toml import read_toml
from luyers.scenario.checking import validated


class _CampaignFile(Campaign):
    """As it is written: the scenario by its file, with a name and expectations beside it."""

    name: str = ""
    scenario: str  # type: ignore[assignment]
    target_sha256: None = None  # it is stored with the results, and never written by hand
    expect: dict[str, Any] = Field(default_factory=dict)


def load_campaign(path: Path) -> Campaign:
    data, origin = read_toml(path), str(path)
    # Before all else, since a later format's new keys would be reported as misspelt.
    refuse_later_format(origin, data.get("format"), Campaign.model_fields["format"].default)
    if "scenario" not in data and "start" in data:
        raise InputError(f'{origin}: this is a scenario; name it in a campaign, as scenario = "{path.name}"')
    for table in ("sweep", "vary"):
        if isinstance(data.get(table), dict):
            data[table] = dict(_dotted(data[table]))
    written = dict(validated(_CampaignFile, data, origin))
    name = written["scenario"].replace("\\", "/")
    beside = path.parent / name
    scenario = load_scenario(name if name in builtin_names() and not beside.is_file() else beside)
    # The scenario's name and expectations were written for its one run, so the campaign's take their place.
    own = {"name": written.pop("name") or path.stem, "expect": written.pop("expect")}
    scenario = parse_scenario(scenario.model_dump(exclude_defaults=True) | own, origin)
    if written["target"] and names_a_file(written["target"]):
        written["target"] = str(path.parent / Path(written["target"].replace("\\", "/")).expanduser())
    campaign = Campaign.model_validate(written | {"scenario": scenario})
    check_draws(campaign, origin)
    return campaign


def _dotted(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads `start.speed_kmh` as a table in a table."""
    for key, value in table.items():
        if isinstance(value, dict) and value and not value.keys() & Spread.model_fields.keys():
            yield from _dotted(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
